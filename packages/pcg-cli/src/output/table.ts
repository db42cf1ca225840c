/** As in `12,345`. `toLocaleString` would first load ICU's data, which takes 20 ms. */
export function grouped(count: number): string {
  return String(count).replace(/(?<!\.\d*)\B(?=(?:\d{3})+(?!\d))/g, ",");
}

/** Rows in columns: the first to the left, the others to the right. */
export function table(rows: readonly (readonly (string | number)[])[]): string[] {
  const cells = rows.map((row) => row.map((it) => (typeof it === "number" ? grouped(it) : it)));
  const width = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  return cells.map((row) =>
    row
      .map((cell, i) => (i === 0 ? cell.padEnd(width(i)) : cell.padStart(width(i))))
      .join("  ")
      .trimEnd(),
  );
}

/** Never rounds a share that is short of the whole up to 100%, or one above nothing down to 0%. */
export function percent(part: number, whole: number): string {
  if (whole === 0) return "-";
  const share = (100 * part) / whole;
  if (part > 0 && share < 0.01) return "<0.01%";
  return `${(part < whole ? Math.min(share, 99.99) : share).toFixed(2)}%`;
}
