// One promise for all calls keeps them in order: separate imports may finish in any.
let modules;

// Streamlit runs this file from a blob, where relative imports do not work.
export default async function load(component) {
  modules ??= import(new URL(`${component.data.modules}panel.js`, location.href));
  return (await modules).mount(component);
}
