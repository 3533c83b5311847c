const WHOLE = new Intl.NumberFormat("en");

export const whole = (value) => WHOLE.format(value);
export const range = (length) => Array.from({ length }, (_, index) => index);
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

export function rounded(value, digits = 3) {
  const short = Number(value.toPrecision(digits));
  const size = Math.abs(short);
  return size && (size < 1e-4 || size >= 1e6) ? short.toExponential() : String(short);
}

export function formatted(value, percent, digits = 3) {
  const text = percent ? `${rounded(100 * value, digits)}%` : rounded(value, digits);
  return text.replace(/^-/, "−");
}

/** The span of the finite values, widened by a share of itself on each side. */
export function extent(values, padding = 0.06) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (low > high) return [-1, 1];
  const margin = (high - low) * padding || Math.abs(high) * 0.1 || 1;
  return [low - margin, high + margin];
}

/** About `count` ticks at multiples of 1, 2 or 5. */
export function roundTicks([low, high], count, percent = false) {
  const rough = (high - low) / Math.max(2, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => 1.4 * factor * power >= rough);
  const first = Math.ceil(low / step);
  return range(Math.floor(high / step) - first + 1).map((index) => {
    const value = (first + index) * step;
    return { value, text: formatted(value, percent, 7) };
  });
}

/** A JSON reviver that turns each packed array into nested arrays of numbers. */
export function unpack(_, value) {
  if (typeof value?.float32 !== "string") return value;
  const text = atob(value.float32);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return value.shape.length > 1 ? shaped(bytes, value.shape) : [...new Float32Array(bytes.buffer)];
}

/** Cut when asked for: a large scatter would otherwise make a hundred thousand small arrays. */
function shaped(bytes, [length, ...rest]) {
  const flat = new Float32Array(bytes.buffer);
  const size = flat.length / length;
  const cut = (values, width) =>
    range(values.length / width).map((row) => values.subarray(row * width, (row + 1) * width));
  return {
    length,
    /** An array of length 1 stands still, whatever the stop. */
    at(index) {
      const start = Math.min(index, length - 1) * size;
      const values = flat.subarray(start, start + size);
      return rest.length > 1 ? cut(values, rest[1]) : [...values];
    },
  };
}
