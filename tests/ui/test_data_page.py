"""The sidebar's data section and the Data page, without a browser."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from poi_ui.data.build import Builder
from poi_ui.data.joining import plan_for, with_annotations, with_second
from poi_ui.data.plan import File, Input, Plan
from poi_ui.data.readings import with_readings
from poi_ui.data.samples import SAMPLES, from_frames, sample_plan
from poi_ui.data.script import Script
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit.testing.v1 import AppTest

from poi_core import InputError
from poi_ui.common.locations import APP_ROOT
from poi_ui.common.text import plain_markdown, plain_plotly
from tests.tables.files import LAYOUTS, said, workbook

CSV = b"id,group,a,b,c\ns1,x,1.5,2,7\ns2,x,2.5,-4,1\ns3,z,3.5,1,2\ns4,z,4.5,9,3\n"
WORKBOOK = workbook(
    About=[["Metabolite", "Class"], *([f"m{i}", "pq"[i % 2]] for i in range(5))],
    Groups=[["id", "group"], ["d", "z"], ["b", "x"], ["a", "x"], ["c", "z"]],
    Data=[[None, *"abcd"], *([f"m{i}", i + 0.5, 7 - i, i * i, 3] for i in range(5))],
)


def sidebar_page():
    import streamlit as st

    from poi_ui.data.sidebar import choose_dataset

    default, two_blocks = st.session_state.get("page", ("wine", False))
    st.session_state["dataset"] = choose_dataset(
        "Data", default_sample=default, two_blocks=two_blocks
    )


def visit(**query):
    app = AppTest.from_function(sidebar_page, default_timeout=60)
    app.query_params.update(query)
    return app.run()


def data_page():
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=60)
    app.query_params["data"] = "wine"
    return app.switch_page("pages/1_Data.py").run()


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def upload(app, content, name="mine.csv", label="Upload your own"):
    labelled(app.file_uploader, label).set_value((name, content, "text/csv")).run()
    assert not app.exception
    return app


def go(app, default, two_blocks=False):
    app.session_state["page"] = (default, two_blocks)
    return app.run().session_state["dataset"]


def shown(app, two_blocks=False):
    store = app.session_state["data_store"]
    return store.builder.dataset(store.plan(), two_blocks)


def test_pages_open_on_their_own_sample_until_the_visitor_chooses():
    app = visit()
    assert go(app, "diabetes").sample == "diabetes"
    app.selectbox[0].set_value("wine").run()
    assert go(app, "diabetes").sample == "wine"
    assert go(app, "nutrimouse", two_blocks=True).second_block.shape == (40, 21)
    upload(app, CSV)
    assert go(app, "diabetes").name == go(app, "nutrimouse", two_blocks=True).name == "mine.csv"
    assert "data" not in app.query_params


def test_visitors_never_see_each_other():
    first, second = upload(visit(), CSV), upload(visit(), CSV.replace(b"1.5", b"8.5"))
    assert shown(first).variables.iloc[0, 0] == 1.5
    assert shown(second).variables.iloc[0, 0] == 8.5
    assert shown(first).digest != shown(second).digest
    assert "mine.csv" not in visit().selectbox[0].options


def test_a_link_carries_the_sample_and_its_settings():
    settings = {"scale": "pareto", "variables": "1..3"}
    app = visit(data="diabetes", prepare=json.dumps(settings))
    assert (shown(app).variables.shape, shown(app).settings) == ((442, 3), settings)
    for damaged in ("{", '{"scale": 3}', '{"scale": "x"}', '{"drop_samples": [[]]}'):
        app = visit(data="diabetes", prepare=damaged)
        assert shown(app).settings == {}
        assert "not applied" in app.session_state["data_store"].problem


def test_a_file_named_at_start_up(tmp_path, monkeypatch):
    monkeypatch.setenv("POI_EXPLORER_DATA", str(tmp_path / "start.csv"))
    assert shown(visit()).sample == "wine"
    (tmp_path / "start.csv").write_bytes(CSV)
    assert shown(visit()).name == "start.csv"
    assert shown(visit(data="diabetes")).sample == "diabetes"


def test_saved_reading_overrides_return_for_the_same_file_only():
    source = Input(File("mine.csv", CSV), {"roles": {"b": "annotation"}, "missing": [7.0]})
    saved = json.loads(json.dumps(Builder().dataset(Plan("mine", source), False).settings))

    def reopened(content, readings):
        plan = with_readings(Plan("again", Input(File("again.csv", content))), readings)
        return Builder().dataset(plan, False).variables

    variables = reopened(CSV, saved["readings"])
    assert (list(variables), variables.isna().sum().sum()) == (["a", "c"], 1)
    assert list(reopened(CSV + b"s5,z,1,2,3\n", saved["readings"])) == ["a", "b", "c"]
    saved["readings"]["table"]["options"]["source"] = "other.csv"
    with pytest.raises(InputError, match="damaged"):
        reopened(CSV, saved["readings"])


def test_failures_leave_the_data_and_settings_in_place():
    app = upload(data_page(), CSV)
    labelled(app.radio, "scale").set_value("pareto").run()
    before = shown(app).digest
    upload(app, b"%PDF-1.7", "paper.pdf")
    assert "PDF" in app.error[0].value
    labelled(app.radio, "Transform").set_value("log").run()
    assert "negative" in app.error[0].value
    assert labelled(app.radio, "Transform").value == "none"
    assert (shown(app).digest, shown(app).preprocess.scale) == (before, "pareto")


def test_a_refused_file_can_be_tried_with_other_settings():
    two_tables = b"a,b,c\n" + b"1,2,3\n" * 4 + b"w,x,y,z\n1.5,2,3,4\n"
    app = upload(data_page(), two_tables)
    assert shown(app).sample == "wine"
    labelled(app.number_input, "Rows above").set_value(5).run()
    assert shown(app).variables.to_dict("list") == {"w": [1.5], "x": [2], "y": [3], "z": [4]}
    assert not app.error


def test_choices_on_the_data_page():
    app = upload(data_page(), CSV)
    labelled(app.text_input, "Keep only").set_value("b..c").run()
    labelled(app.multiselect, "classes").set_value(["x"]).run()
    labelled(app.multiselect, "samples").set_value(["s4"]).run()
    assert shown(app).variables.to_dict() == {"b": {"s3": 1}, "c": {"s3": 2}}
    assert not app.exception


def test_pasted_cells_and_the_transposing_switch():
    app = data_page()
    app.text_area[0].set_value("\tP\tQ\tR\nu\t1,5\t2\t3\nv\t4\t5\t6\n")
    labelled(app.button, "Use these cells").click().run()
    assert "may be transposed" in app.warning[0].value
    app.toggle[0].set_value(True).run()
    assert shown(app).variables["u"].to_dict() == {"P": 1.5, "Q": 2, "R": 3}
    assert not app.warning


def test_groups_on_another_sheet_are_found_and_settle_the_orientation():
    dataset = shown(upload(data_page(), WORKBOOK, "study.xlsx"))
    assert dataset.variables.shape == (4, 5)
    assert dataset.annotations["group"].to_dict() == {"a": "x", "b": "x", "c": "z", "d": "z"}
    assert (dataset.default_response, dataset.doubts) == ("group", [])
    assert dataset.descriptions["Class"].tolist() == list("pqpqp")


def test_two_blocks_from_one_file_or_two():
    app = upload(visit(), CSV)
    assert said(go(app, "nutrimouse", two_blocks=True).doubts, "No second block")
    app.text_input[0].set_value("c").run()
    assert list(shown(app, True).variables) == ["a", "b"]
    assert list(shown(app, True).second_block) == ["c"]
    upload(app, b",s4,s3,s2,s1\nu,4,3.5,2,1\nv,1,7,1,8\n", label="Second table")
    assert shown(app, True).second_block["u"].tolist() == [1, 2, 3.5, 4]
    assert shown(app, True).doubts == []


def test_offered_data_arrive_exactly():
    def page():
        import numpy as np
        import pandas as pd

        from poi_ui.data.store import offer_dataset

        values = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 3)), columns=list("abc"))
        offer_dataset("Made up", values, pd.DataFrame({"y": [0, 1] * 4}), values * 2)

    app = AppTest.from_function(page, default_timeout=60).run()
    store = app.session_state["data_store"]
    dataset = store.builder.dataset(store.plan(store.chosen), two_blocks=True)
    np.testing.assert_equal(dataset.variables.values, np.random.default_rng(0).normal(size=(8, 3)))
    np.testing.assert_equal(dataset.second_block.values, 2 * dataset.variables.values)
    assert dataset.default_response == "y"


def layout(name):
    return Input(File(name, (LAYOUTS / name).read_bytes()))


def plans():
    builder = Builder()
    odd = Input(File('it\'s "odd".csv', CSV.replace(b",a,", b",a');x=('1,")))
    own = plan_for(odd, builder).setting(drop_samples=["s2"], drop_variables="c")
    second = Input(File(odd.file.name, b"id,u\ns4,4.5\ns1,1\ns3,3\n"))
    yield own, False
    yield own, True
    yield with_second(own, second, builder), True
    yield plan_for(Input(File("study.xlsx", WORKBOOK)), builder), False
    yield sample_plan("tecator"), True
    proteins = plan_for(layout("maxquant_proteinGroups.txt"), builder).reading(block="Intensity")
    yield proteins.setting(label="Majority protein IDs", variables="Score > 80"), True
    names = Input(File("names.csv", b"gene,symbol\nb,ACTB\na,MYC\n"))
    yield with_annotations(plan_for(Input(File("mine.csv", CSV)), builder), names, builder), False


@pytest.mark.parametrize(("plan", "two_blocks"), list(plans()))
def test_the_script_rebuilds_the_data(plan, two_blocks, tmp_path, monkeypatch):
    dataset = Builder().dataset(plan, two_blocks)
    monkeypatch.chdir(tmp_path)
    for name, content in dataset.files.items():
        (tmp_path / name).write_bytes(content)
    exec(dataset.code, names := {})
    for part in ("variables", "annotations", "second_block")[: 2 + two_blocks]:
        pd.testing.assert_frame_equal(names[part], getattr(dataset, part))
    for part, label in (("labels", dataset.label), ("second_labels", dataset.second_label)):
        assert list(names.get(part, [])) == (list(getattr(dataset, part)) if label else [])


def test_the_samples():
    datasets = {key: Builder().dataset(sample_plan(key), False) for key in SAMPLES}
    assert {key: (*it.variables.shape, it.default_response) for key, it in datasets.items()} == {
        "khan": (63, 2308, "tumour"),
        "tissue": (189, 500, "tissue"),
        "nutrimouse": (40, 120, "diet"),
        "tecator": (215, 100, "fat"),
        "wine": (178, 13, "cultivar"),
        "digits": (1797, 64, "digit"),
        "diabetes": (442, 10, "progression"),
    }
    assert not any(dataset.notes for dataset in datasets.values())


def test_a_large_upload_is_not_spooled_to_disk():
    async def received():
        async def body():
            yield b'--b\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n'
            yield b"1" * 2**21 + b"\r\n--b--\r\n"

        headers = Headers({"content-type": "multipart/form-data; boundary=b"})
        return (await MultiPartParser(headers, body()).parse())["f"]

    visit()
    # In a thread, since the browser tests keep an event loop running in this one.
    with ThreadPoolExecutor(1) as pool, pool.submit(asyncio.run, received()).result().file as file:
        assert file.name is None


def test_shared_variable_names_do_not_turn_two_tables_round():
    app = upload(visit(), CSV)
    go(app, "nutrimouse", two_blocks=True)
    upload(app, CSV.replace(b"\ns", b"\nt"), label="Second table")
    assert "No sample ID matches" in app.session_state["data_store"].problem


def test_escaping():
    assert plain_markdown("![a](b) *c*\n$d$") == r"\!\[a\]\(b\) \*c\* \$d\$"
    assert plain_plotly("<b>$x$ %{y}") == "&lt;b&gt;&#36;x&#36; &#37;{y}"


def click(app, label):
    labelled(app.button, label).click().run()
    assert not app.exception


def test_doubts_stay_on_an_analysis_page_until_one_click_answers_each():
    values = np.random.default_rng(0).uniform(1, 9, (8, 10)).round(1)
    values[0, 1], values[1, 2] = -9, -99
    app = upload(
        data_page(), pd.DataFrame(values, list("abcdefgh"), list("KLMNOPQRST")).to_csv().encode()
    )
    app.switch_page("pages/2_PCA.py").run()
    assert len(app.sidebar.warning) == 3
    click(app, "Samples are in columns")
    click(app, "9 missing")
    click(app, "It is a number")
    assert not app.sidebar.warning
    np.testing.assert_equal(
        shown(app).variables.to_numpy(), np.where(values == -9, np.nan, values).T
    )


def test_stacked_ranks_take_one_click():
    app = upload(data_page(), layout("metaphlan_merged.txt").file.content)
    click(app, "Keep species only")
    assert (shown(app).variables.shape, shown(app).doubts) == ((6, 4), [])


def test_the_block_the_label_and_a_search_on_the_data_page():
    app = upload(data_page(), layout("maxquant_proteinGroups.txt").file.content)
    labelled(app.selectbox, "Measurements").set_value("Intensity").run()
    labelled(app.selectbox, "Last column").set_value("Intensity B1").run()
    assert shown(app).variables["X0Z369"].tolist() == [6209278, 5618465, 9278368]
    labelled(app.text_input, "Search").set_value("zqa").run()
    click(app, "Leave these out")
    labelled(app.text_input, "Search").set_value("Score > 100").run()
    click(app, "Keep only these")
    assert list(shown(app).labels) == ["ZQC3", "ZQD4", "ZQE5", "ZQH8"]
    labelled(app.selectbox, "Label the").set_value("(IDs)").run()
    assert shown(app).labels.iloc[0] == "X2Z841"


def test_the_columns_of_a_long_table_on_the_data_page():
    app = upload(data_page(), layout("skyline_long.csv").file.content)
    labelled(app.selectbox, "Values are in").set_value("Background").run()
    assert shown(app).variables.iloc[0, 0] == 10
    saved = json.loads(json.dumps(shown(app).settings["readings"]))
    reopened = with_readings(Plan("again", layout("skyline_long.csv")), saved)
    assert Builder().dataset(reopened, False).variables.equals(shown(app).variables)
    labelled(app.checkbox, "Long table").uncheck().run()
    assert 24 in shown(app).variables.shape and not app.exception


def test_a_fault_during_an_upload_is_a_message(monkeypatch):
    app = data_page()
    with monkeypatch.context() as patch:
        patch.setattr("poi_ui.data.joining.class_columns", lambda _: 1 / 0)
        upload(app, WORKBOOK, "study.xlsx")
    assert "was not loaded" in app.error[0].value
    assert shown(upload(app.run(), CSV)).name == "mine.csv"


def test_ordered_classes_in_memory_keep_their_order():
    doses = pd.Categorical(["high", "low"] * 2, ["low", "high"], ordered=True)
    source = from_frames("d.csv", pd.DataFrame({"a": [1.5, 2, 7, 4]}), pd.DataFrame({"y": doses}))
    assert Builder().dataset(Plan("d", source), False).annotations["y"].dtype == doses.dtype


def test_file_names_suit_windows():
    given = ['a<b>:"c"|?*.csv', "CON", "nul.csv", "com1.tar.gz", "data. ", "..", "console.csv"]
    assert [File.named_safely(name, b"").name for name in given] == [
        *("a_b___c____.csv", "_CON", "_nul.csv", "_com1.tar.gz", "data", "data.csv", "console.csv")
    ]
    script = Script()
    for name, content in (("a.csv", b"1"), ("A.csv", b"2"), ("A.CSV", b"1")):
        script.call("table", "read_table", File(name, content), {})
    assert script.files == {"a.csv": b"1", "other A.csv": b"2"}
