// node main.js OPTIONS: a simulated Pico, which simulated.py starts and drives.
//
// It prints its two ports on loopback: one for USB/IP, and one that answers each line of JSON, [command, ...values],
// with another. If it fails, it prints why and exits. It also exits at the end of its standard input.
"use strict";
const fs = require("fs");
const net = require("net");
const readline = require("readline");
const { Board } = require("./board");
const { Fault, fail, hex } = require("./fault");
const { Master } = require("./master");
const { runSteps } = require("./steps");
const { Timeline } = require("./timeline");
const { UsbHost } = require("./usb_host");
const { usbipServer } = require("./usbip");
const { Wires } = require("./wires");

const SLICE_NS = 25e3; // between looks at the sockets
const [ENODEV, ETIMEDOUT] = [-19, -110];

const options = JSON.parse(process.argv[2]);
const timeline = new Timeline();
const wires = new Wires(timeline, options.sda, options.scl);
const master = new Master(timeline, wires);
const host = new UsbHost(timeline);
const board = new Board(timeline, wires, host, {
  flashId: Buffer.from(options.flash_id, "hex"),
  romVersion: options.rom_version,
  firstCount: options.timer_us,
});
let mastersTurn = Promise.resolve();

function usbTransfer(endpoint, setup, bytes, length, limitUs) {
  if (!host.identity) return [ENODEV, ""];
  return new Promise((resolve) => {
    const transfer = { endpoint, setup: setup && Buffer.from(setup, "hex"), bytes: Buffer.from(bytes, "hex"), length };
    const limit = timeline.after(1000 * limitUs, () => {
      if (host.cancel(transfer)) transfer.done(ETIMEDOUT, Buffer.concat(transfer.pieces));
    });
    transfer.done = (status, received) => {
      timeline.cancel(limit);
      resolve([status, received.toString("hex")]);
    };
    host.submit(transfer);
  });
}

const commands = {
  run(steps) {
    mastersTurn = mastersTurn.then(() => new Promise((resolve) => timeline.spawn(runSteps(master, steps), resolve)));
    return mastersTurn;
  },
  idle: (us) => new Promise((resolve) => timeline.after(1000 * us, resolve)),
  now: () => timeline.now / 1000,
  level: (pin) => wires.level(pin),
  pull: (pin) => wires.pull(pin),
  edges: (pin) => wires.edges[pin].splice(0),
  hold(incoming, outgoing) {
    host.held = { incoming, outgoing };
  },
  unplug: () => board.unplug(),
  plug: () => board.plug(),
  reset_bus: () => host.connect(host.device),
  usb: usbTransfer,
  identity() {
    const identity = host.identity;
    return identity && [identity.device.readUInt16LE(8), identity.device.readUInt16LE(10), identity.serial];
  },
  statistics(clears) {
    const late = board.machine ? board.machine.usb.lateBuffers : 0;
    const all = { ...wires.statistics, ...host.counts, late_in_buffers: late };
    if (clears) wires.clearStatistics();
    return all;
  },
};

function die(error) {
  const place = board.machine ? `, near the instruction at ${hex(board.machine.processor.address)}` : "";
  const what = error instanceof Fault ? error.message : error.stack;
  fs.writeSync(1, `${what} (at ${(timeline.now / 1000).toFixed(3)} us${place})\n`);
  process.exit(1);
}

function serveCommands(socket) {
  let turn = Promise.resolve();
  socket.setNoDelay(true);
  readline.createInterface({ input: socket }).on("error", () => {}).on("line", (line) => {
    const [name, ...values] = JSON.parse(line);
    if (!commands[name]) fail(`there is no command "${name}"`);
    turn = turn.then(() => commands[name](...values))
      .then((result = null) => socket.write(`${JSON.stringify(result)}\n`), die);
  });
  socket.on("error", () => {});
}

/** With no processor to emulate, time would race ahead and keep a core busy, so it is held to about the wall's. */
function runOn() {
  if (board.machine) {
    board.runFor(SLICE_NS);
    setImmediate(runOn);
  } else {
    board.runFor(1e6);
    setTimeout(runOn, 1);
  }
}

function listen(server) {
  return new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server.address().port)));
}

process.on("uncaughtException", die);
process.stdin.on("end", () => process.exit(0)).resume();
master.setTiming(options.timing);
board.plug();
while (!host.identity) board.runFor(1e6);
Promise.all([usbipServer(host), net.createServer(serveCommands)].map(listen)).then((ports) => {
  fs.writeSync(1, `${ports.join(" ")}\n`);
  runOn();
});
