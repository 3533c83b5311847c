// One promise for all calls keeps them in order: separate imports may finish in any.
const modules = {};

// Streamlit runs this file from a blob, where relative imports do not work.
export default async function load(component) {
  const { module } = component.data;
  modules[module] ??= import(new URL(module, location.href));
  return (await modules[module]).mount(component);
}
