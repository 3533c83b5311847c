// Streamlit runs this file from a blob, where relative imports do not work.
export default async function load(component) {
  const { mount } = await import(new URL(`${component.data.modules}panel.js`, location.href));
  return mount(component);
}
