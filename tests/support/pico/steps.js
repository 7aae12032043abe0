// Runs a test's steps back to back. steps.py makes them, and says what each does.
"use strict";
const { fail } = require("./fault");

function* edge({ timeline, wires }, pin, wanted, limitUs) {
  const time = yield (resume) => {
    const end = (result) => {
      wires.watcher = null;
      timeline.cancel(limit);
      timeline.after(0, () => resume(result));
    };
    const limit = timeline.after(1000 * limitUs, () => end(null));
    wires.watcher = (changed, level) => {
      if (changed === pin && (wanted === "any" || wanted === level)) end(timeline.now / 1000);
    };
  };
  return time;
}

/** Adds the step's result, if it has one, to `results`. */
function* perform(master, [name, ...values], results) {
  const { timeline, wires } = master;
  const [first, second, third] = values;
  switch (name) {
    case "start": case "stop": yield* master[name](); break;
    case "write": case "read": case "bits": case "transfer": results.push(yield* master[name](...values)); break;
    case "wait":
      yield* master.rest();
      yield 1000 * first;
      break;
    case "edge":
      yield* master.rest();
      results.push(yield* edge(master, ...values));
      break;
    case "repeat":
      for (let i = 0; i < first; i++) for (const step of second) yield* perform(master, step, results);
      break;
    case "drive": wires.driveFromTest(first, second); break;
    case "spike": timeline.after(third, () => wires.spike(wires[first], second)); break;
    case "lead": master.leadNs = first; break;
    case "timing": master.setTiming(first); break;
    case "level": results.push(wires.level(first)); break;
    case "now": results.push(timeline.now / 1000); break;
    default: fail(`there is no step "${name}"`);
  }
}

function* runSteps(master, steps) {
  const results = [];
  for (const step of steps) yield* perform(master, step, results);
  yield* master.rest();
  return results;
}

module.exports = { runSteps };
