for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const each of headings) each.removeAttribute("aria-sort");
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const rows = [...table.tBodies[0].rows];
      rows.sort((a, b) => compare(a.cells[column], b.cells[column], sign));
      table.tBodies[0].append(...rows);
    });
  });
}

// In a column of numbers, a cell without one goes last, in either direction.
function compare(a, b, sign) {
  const [first, second] = [a.dataset.order, b.dataset.order];
  if (first && second) return sign * (first - second);
  if (first || second) return first ? -1 : 1;
  return sign * a.textContent.localeCompare(b.textContent);
}
