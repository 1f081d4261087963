// What is wrong with the tables of a page, as the browser has laid them out.
() => {
  const NUMBER = /(?<![\p{L}\d_.,-])[-−–+±]?\d+(?:[.,:\u00a0-]\d+)*(?:[eE][-−+]?\d+|·10[⁻⁰¹²³⁴-⁹]+)?(?![\p{L}\d])/gu;
  const near = (one, other) => Math.abs(one - other) <= 1;
  const faults = [];
  let numbers = 0;

  // Each cell with its first and last column, by the markup.
  function placed(table) {
    const taken = new Set();
    return [...table.rows].flatMap((row, y) => {
      let x = 0;
      return [...row.cells].map((cell) => {
        while (taken.has(`${x} ${y}`)) x++;
        const first = x;
        for (; x < first + cell.colSpan; x++) for (let down = 0; down < cell.rowSpan; down++) taken.add(`${x} ${y + down}`);
        return { cell, first, last: x - 1, box: cell.getBoundingClientRect() };
      });
    });
  }

  function checkText({ cell, box }) {
    const texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
    const range = document.createRange();
    while (texts.nextNode()) {
      const node = texts.currentNode;
      range.selectNode(node);
      if ([...range.getClientRects()].some((line) => line.width && (line.left < box.left - 1 || line.right > box.right + 1))) {
        faults.push(`spills: ${node.data.trim()}`);
      }
      for (const number of node.data.matchAll(NUMBER)) {
        numbers++;
        range.setStart(node, number.index);
        range.setEnd(node, number.index + number[0].length);
        const lines = [...range.getClientRects()];
        if (lines.some((line) => !near(line.top, lines[0].top))) faults.push(`breaks: ${number[0]}`);
      }
    }
  }

  for (const table of document.querySelectorAll("main table:not(:has(input))")) {
    const cells = placed(table);
    const lastRow = cells.toReversed();
    for (const each of cells) {
      const left = lastRow.find((other) => other.first === each.first).box.left;
      const right = lastRow.find((other) => other.last === each.last).box.right;
      if (!near(each.box.left, left) || !near(each.box.right, right)) faults.push(`out of its column: ${each.cell.innerText}`);
      checkText(each);
    }
    const page = table.closest(".protocol");
    if (page && table.getBoundingClientRect().right > page.getBoundingClientRect().right + 1) {
      faults.push(`wider than the page: ${table.rows[0].innerText}`);
    }
  }
  return { faults: [...new Set(faults)], numbers };
}
