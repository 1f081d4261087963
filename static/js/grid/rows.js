// Inserting and deleting rows. Unlike an edit, a move never waits in the browser: the server makes it at once, or not at all.
import { announceSaved } from "../unsent/freshness.js";
import { page } from "../unsent/page.js";
import { post } from "../unsent/requests.js";

export class Rows {
  // `grid` has the `undo` list, `change` and `refuse` as for any edit, and `arrive`, which takes the server's answer.
  constructor(config, edits, saver, holding, grid) {
    Object.assign(this, { config, edits, saver, holding, grid });
  }

  insert(rows) {
    const [row, count] = [rows[0], rows.length];
    this.#whileHolding(rows, async () => {
      const { generation } = this.edits.state;
      await this.#move({ row, count });
      if (this.edits.state.generation !== generation) this.#undoable({ row, count: -count });
    });
  }

  delete(rows) {
    const [row, count] = [rows[0], rows.length];
    this.#whileHolding(rows, async () => {
      const { generation, cells } = this.edits.state;
      const held = rows.flatMap((each) => Object.entries(cells[each] ?? {}).map(([column, text]) => ({ row: each, column, text })));
      await this.#move({ row, count: -count }, held.map(({ text, ...place }) => ({ ...place, old: text, new: "" })));
      const refill = held.map(({ text, ...place }) => ({ ...place, old: "", new: text }));
      if (this.edits.state.generation !== generation) this.#undoable({ row, count, undoes: generation }, refill);
      // No row stood below, so these were only cleared.
      else if (held.length) this.grid.undo.push(held.map(({ row: each, column, text }) => [`${each}:${column}`, text]));
    });
  }

  #undoable(move, edits) {
    const step = () =>
      this.#whileHolding([move.row], async () => {
        await this.#move(move, edits);
        this.grid.undo.pop();
      });
    this.grid.undo.push(step);
  }

  async #whileHolding(rows, task) {
    const { edits, holding, config } = this;
    if (holding.isOn) return;
    if (!rows.length) return this.grid.refuse(config.words.chooseRow);
    const { generation } = edits.state;
    let hasMoved = false;
    holding.begin();
    try {
      await this.saver.now();
      if (edits.keys.length || edits.state.generation !== generation) throw new NotMoved(config.words.moveWaits);
      await task();
      hasMoved = true;
    } catch (error) {
      if (!(error instanceof NotMoved)) throw error;
      this.grid.refuse(error.message, { leave: true });
    } finally {
      holding.end(hasMoved);
    }
  }

  async #move(move, edits = []) {
    const { body, refusal, problem } = await this.#ask({ move, edits });
    if (body?.cells) {
      announceSaved(page.draft);
      return this.grid.arrive(body, { isOwnMove: true });
    }
    // It is never sent again, as it may have been made. What is stored now tells.
    const { body: now } = await this.#ask({ edits: [] });
    if (now?.cells) this.grid.arrive(now);
    throw new NotMoved(refusal ?? this.config.words[problem === "signedOut" ? "moveSignedOut" : "moveUnanswered"]);
  }

  #ask(request) {
    return post(this.config.url, { person: this.config.person, generation: this.edits.state.generation, ...request });
  }
}

class NotMoved extends Error {}
