for (const box of document.querySelectorAll("[data-search]")) {
  const body = box.querySelector("tbody");
  const rows = [...body.rows];
  const headings = [...box.querySelectorAll("th")];
  const text = (row, column) => row.cells[column].textContent;

  const search = document.createElement("input");
  search.type = "search";
  search.placeholder = search.ariaLabel = "Search by " + headings[box.dataset.search].textContent;
  search.addEventListener("input", () => {
    const wanted = search.value.toLowerCase().replaceAll(" ", "\u2423");
    for (const row of rows) {
      row.hidden = !text(row, box.dataset.search).toLowerCase().replaceAll(" ", "\u2423").includes(wanted);
    }
  });
  box.before(search);

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      const compare = heading.matches(".number") ? (a, b) => a - b : new Intl.Collator().compare;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      rows.sort((a, b) => sign * compare(text(a, column), text(b, column)));
      body.replaceChildren();
      for (const row of rows) body.append(row);
    });
  });
}
