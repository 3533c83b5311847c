"""The sidebar's data section and the Data page, without a browser."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit.testing.v1 import AppTest

from poi_core.recipe.building import build
from poi_core.recipe.samples import sample_data
from poi_ui.common.text import plain_markdown
from tests.tables.files import LAYOUTS, said, workbook
from tests.ui import pages
from tests.ui.pages import click, labelled, store_of, text, upload

CSV = b"id,group,a,b,c\ns1,x,1.5,2,7\ns2,x,2.5,-4,1\ns3,z,3.5,1,2\ns4,z,4.5,9,3\n"


def sidebar_page():
    import streamlit as st

    from poi_ui.data.sidebar import choose_dataset

    default, n_blocks = st.session_state.get("page", ("wine", 1))
    st.session_state["dataset"] = choose_dataset("Data", default_sample=default, n_blocks=n_blocks)


def visit(**query):
    app = AppTest.from_function(sidebar_page, default_timeout=60)
    app.query_params.update(query)
    return app.run()


def data_page():
    return pages.visit("Data", data="wine")


def go(app, default, n_blocks=1):
    app.session_state["page"] = (default, n_blocks)
    return app.run().session_state["dataset"]


def shown(app, n_blocks=1):
    return store_of(app).dataset(n_blocks)


def layout(name):
    return (LAYOUTS / name).read_bytes()


def test_pages_open_on_their_own_sample_until_the_visitor_chooses():
    app = visit()
    assert go(app, "diabetes").sample == "diabetes"
    app.selectbox[0].set_value("wine").run()
    assert go(app, "diabetes").sample == "wine"
    assert go(app, "nutrimouse", 2).tables[1].variables.shape == (40, 21)
    upload(app, CSV)
    assert go(app, "diabetes").name == go(app, "nutrimouse", 2).name == "mine.csv"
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
    assert (shown(app).variables.shape, shown(app).preprocess.scale) == ((442, 3), "pareto")
    for damaged in ("{", '{"scale": 3}', '{"scale": "x"}', '{"drop_samples": [[]]}'):
        app = visit(data="diabetes", prepare=damaged)
        assert store_of(app).data() == sample_data("diabetes")
        assert "not applied" in app.session_state["data_store"].problem


def test_a_file_named_at_start_up(tmp_path, monkeypatch):
    monkeypatch.setenv("POI_EXPLORER_DATA", str(tmp_path / "start.csv"))
    assert shown(visit()).sample == "wine"
    (tmp_path / "start.csv").write_bytes(CSV)
    assert shown(visit()).name == "start.csv"
    assert shown(visit(data="diabetes")).sample == "diabetes"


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
    labelled(app.text_area, "Cells copied").set_value("\tP\tQ\tR\nu\t1,5\t2\t3\nv\t4\t5\t6\n")
    labelled(app.button, "Use these cells").click().run()
    assert "may be transposed" in app.warning[0].value
    app.toggle[0].set_value(True).run()
    assert shown(app).variables["u"].to_dict() == {"P": 1.5, "Q": 2, "R": 3}
    assert not app.warning


def test_two_blocks_from_one_file_or_two():
    app = upload(visit(), CSV)
    assert said(go(app, "nutrimouse", 2).doubts, "No second block")
    app.text_input[0].set_value("c").run()
    assert list(shown(app, 2).variables) == ["a", "b"]
    assert list(shown(app, 2).tables[1].variables) == ["c"]
    upload(app, b",s4,s3,s2,s1\nu,4,3.5,2,1\nv,1,7,1,8\n", label="Add a table")
    assert shown(app, 2).tables[1].variables["u"].tolist() == [1, 2, 3.5, 4]
    assert shown(app, 2).doubts == []


def test_offered_data_arrive_exactly():
    def page():
        import numpy as np
        import pandas as pd

        from poi_ui.data.store import offer_dataset

        values = pd.DataFrame(np.random.default_rng(0).normal(size=(8, 3)), columns=list("abc"))
        offer_dataset("Made up", values, pd.DataFrame({"y": [0, 1] * 4}), values * 2)

    app = AppTest.from_function(page, default_timeout=60).run()
    store = app.session_state["data_store"]
    dataset = build(store.data(store.chosen), 2)
    np.testing.assert_equal(dataset.variables.values, np.random.default_rng(0).normal(size=(8, 3)))
    np.testing.assert_equal(dataset.tables[1].variables.values, 2 * dataset.variables.values)
    assert dataset.default_response == "y"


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
    go(app, "nutrimouse", 2)
    upload(app, CSV.replace(b"\ns", b"\nt"), label="Add a table")
    assert "No sample ID matches" in app.session_state["data_store"].problem


def test_escaping():
    assert plain_markdown("![a](b) *c*\n$d$") == r"\!\[a\]\(b\) \*c\* \$d\$"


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
    app = upload(data_page(), layout("metaphlan_merged.txt"))
    click(app, "Keep species only")
    assert (shown(app).variables.shape, shown(app).doubts) == ((6, 4), [])


def test_the_block_the_label_and_a_search_on_the_data_page():
    app = upload(data_page(), layout("maxquant_proteinGroups.txt"))
    labelled(app.selectbox, "Measurements").set_value("Intensity").run()
    labelled(app.selectbox, "Last column").set_value("Intensity B1").run()
    assert shown(app).variables["X0Z369"].tolist() == [6209278, 5618465, 9278368]
    labelled(app.text_input, "Search").set_value("zqa").run()
    click(app, "Leave these out")
    labelled(app.text_input, "Search").set_value("Score > 100").run()
    click(app, "Keep only these")
    assert list(shown(app).labels[0]) == ["ZQC3", "ZQD4", "ZQE5", "ZQH8"]
    labelled(app.selectbox, "Label the").set_value("(IDs)").run()
    assert shown(app).labels[0].iloc[0] == "X2Z841"


def test_the_columns_of_a_long_table_on_the_data_page():
    app = upload(data_page(), layout("skyline_long.csv"))
    labelled(app.selectbox, "Values are in").set_value("Background").run()
    assert shown(app).variables.iloc[0, 0] == 10
    labelled(app.checkbox, "Long table").uncheck().run()
    assert 24 in shown(app).variables.shape and not app.exception


def test_a_fault_during_an_upload_is_a_message(monkeypatch):
    app = data_page()
    with monkeypatch.context() as patch:
        patch.setattr("poi_core.recipe.joining.class_columns", lambda _: 1 / 0)
        upload(app, workbook(A=[["id", "a", "b"], ["s1", 1.5, 2]], B=[["x"]]), "study.xlsx")
    assert "was not loaded" in app.error[0].value
    assert shown(upload(app.run(), CSV)).name == "mine.csv"


def test_a_typo_is_explained_at_its_box_and_what_was_typed_stays():
    app = upload(data_page(), CSV)
    labelled(app.text_input, "Keep only").set_value("a, bb").run()
    assert "No variable matches 'bb'" in text(labelled(app.tabs, "Variables").error)
    assert len(app.error) == 1 and labelled(app.text_input, "Keep only").value == "a, bb"
    assert list(shown(app).variables) == ["a", "b", "c"]


def test_the_sample_sheet_adds_a_column_merges_classes_and_leaves_out_by_any_column():
    frame = pd.DataFrame({f"c{k}": list("ppqq") for k in range(8)}).assign(a=[1.5, 2, 7, 3], b=0.5)
    app = upload(data_page(), frame.assign(id=list("stuv")).to_csv(index=False).encode())
    labelled(app.text_input, "Name of the column").set_value("dose")
    labelled(app.text_area, "Its values").set_value("low, mid, high")
    assert "3 values for 4 samples" in text(click(app, "Add the column").error)
    labelled(app.text_area, "Its values").set_value(
        f"{labelled(app.text_area, 'Its v').value}, low"
    )
    labelled(click(app, "Add the column").selectbox, "Column").set_value("dose").run()
    labelled(app.multiselect, "Rename or merge").set_value(["mid", "high"])
    next(each for each in app.text_input if each.label == "as").set_value("dosed")
    click(app, "Rename")
    labelled(app.selectbox, "Column").set_value("c7").run()
    labelled(app.multiselect, "classes of c7").set_value(["p"]).run()
    assert shown(app).annotations["dose"].to_dict() == {"u": "dosed", "v": "low"}


def test_a_sheet_that_does_not_join_can_be_tried_otherwise():
    app = upload(upload(data_page(), CSV), b"key,diet\nk1,p\nk2,p\nk3,q\nk4,q\n", label="sheet")
    assert "was not joined" in text(app.error)
    app.checkbox(key="data_retry_order").check().run()
    assert list(shown(app).annotations["diet"]) == list("ppqq") and not app.error


def test_another_reading_keeps_what_was_left_out_and_lists_what_lapses():
    app = upload(data_page(), CSV)
    labelled(app.multiselect, "samples").set_value(["s4"]).run()
    labelled(app.text_input, "Leave out these").set_value("a").run()
    labelled(app.selectbox, "Encoding").set_value(1).run()
    assert shown(app).variables.shape == (3, 2) and not app.warning
    app.toggle[0].set_value(True).run()
    assert "leaving out the variables 'a'; leaving out 's4'" in text(app.warning)
    app.toggle[0].set_value(False).run()
    assert shown(app).variables.shape == (3, 2)
