// A strict full-speed host with one port. A device has these methods:
//
//   attached(), busReset(begins), startOfFrame(number), answersAt(address), setup(bytes)
//   token(endpoint, isIn)  NAK, STALL, SILENCE, or the buffer that is ready: { toggle, bytes, finish(bytes) }
"use strict";
const { fail, hex } = require("./fault");

const [NAK, STALL, SILENCE] = ["NAK", "STALL", "silence"];
const [EPIPE, EPROTO, EOVERFLOW, ESHUTDOWN] = [-32, -71, -75, -108];
const [CLEAR_FEATURE, SET_ADDRESS, GET_DESCRIPTOR, SET_CONFIGURATION, SET_INTERFACE] = [1, 5, 6, 9, 11];
const BIT_NS = 1000 / 12;
const [TOKEN_NS, HANDSHAKE_NS] = [(35 + 4) * BIT_NS, (19 + 4) * BIT_NS]; // each with the gap after it
const [FRAME_NS, LAST_START_NS, LOOK_NS] = [1e6, 935e3, 20e3];
// A real host waits 100 ms for the contacts to settle, which would only slow the tests. The rest are USB 2.0's.
const [DEBOUNCE_NS, RESET_NS, RECOVERY_NS, ADDRESS_NS, REQUEST_NS] = [1e6, 10e6, 10e6, 2e6, 50e6];
const ADDRESS = 9;
const EMPTY = Buffer.alloc(0);

/** With the zero that is stuffed after each six ones. */
function packetNs(bytes) {
  let bits = 35 + 4 + 8 * bytes.length;
  let ones = 0;
  for (const byte of bytes) {
    for (let i = 0; i < 8; i++) {
      ones = (byte >> i) & 1 ? ones + 1 : 0;
      if (ones === 6) [bits, ones] = [bits + 1, 0];
    }
  }
  return bits * BIT_NS;
}

function setupPacket(type, request, value, index, length) {
  return Buffer.from([type, request, value, value >> 8, index, index >> 8, length, length >> 8]);
}

class UsbHost {
  constructor(timeline) {
    Object.assign(this, { timeline, device: null, abandon: [], pipes: new Map(), onLeaving: () => {} });
    this.held = { incoming: false, outgoing: false };
    this.counts = { packets_in: 0, packets_out: 0, enumerations: 0 };
    this.connect(null);
  }

  /** Starts again with that device, or with none. */
  connect(device) {
    const unfinished = [].concat(...this.pipes.values());
    this.abandon.forEach((abandon) => abandon());
    Object.assign(this, { device, identity: null, address: 0, packetSize0: 64, toggles: new Map(), pipes: new Map() });
    this.frameAt = Infinity;
    this.onLeaving();
    for (const transfer of unfinished) transfer.done(ESHUTDOWN, EMPTY, 0);
    this.abandon = device ? [this.timeline.spawn(this.serve()), this.timeline.spawn(this.enumerate())] : [];
  }

  /** `transfer` has endpoint (0 for control), setup, bytes or length, zeroPacket and done(status, bytes, count). */
  submit(transfer) {
    if (!this.pipes.has(transfer.endpoint)) this.pipes.set(transfer.endpoint, []);
    this.pipes.get(transfer.endpoint).push(transfer);
    Object.assign(transfer, { pieces: [], count: 0 });
    transfer.progress = transfer.setup ? this.control(transfer) : this.data(transfer, transfer.endpoint);
  }

  /** Returns whether it was still unfinished. */
  cancel(transfer) {
    const pipe = this.pipes.get(transfer.endpoint) || [];
    return pipe.includes(transfer) && pipe.splice(pipe.indexOf(transfer), 1).length > 0;
  }

  *ask(type, request, value, length = 0) {
    const setup = setupPacket(type, request, value, 0, length);
    const name = `enumeration: the request ${setup.toString("hex")}`;
    const limit = this.timeline.after(REQUEST_NS, () => this.cancel(transfer) && fail(`${name} took over 50 ms`));
    const transfer = { endpoint: 0, setup, length, bytes: EMPTY };
    const [status, bytes] = yield (resume) => {
      this.submit(Object.assign(transfer, { done: (...result) => resume(result) }));
    };
    this.timeline.cancel(limit);
    if (status) fail(`${name} ${{ [EPIPE]: "was stalled", [EOVERFLOW]: "got too much" }[status] || "had no answer"}`);
    return bytes;
  }

  *enumerate() {
    while (!this.device.attached()) yield LOOK_NS;
    this.abandon.push(this.timeline.spawn(this.watchPullUp()));
    yield DEBOUNCE_NS;
    this.device.busReset(true);
    yield RESET_NS;
    this.device.busReset(false);
    this.frameAt = this.timeline.now;
    yield RECOVERY_NS;

    this.packetSize0 = (yield* this.ask(0x80, GET_DESCRIPTOR, 0x100, 64))[7];
    if (![8, 16, 32, 64].includes(this.packetSize0)) fail(`enumeration: bMaxPacketSize0 is ${this.packetSize0}`);
    yield* this.ask(0, SET_ADDRESS, ADDRESS);
    yield ADDRESS_NS;
    const device = yield* this.ask(0x80, GET_DESCRIPTOR, 0x100, 18);
    const head = yield* this.ask(0x80, GET_DESCRIPTOR, 0x200, 9);
    if (device.length !== 18 || head.length !== 9) fail("enumeration: a descriptor is cut short");
    const configuration = yield* this.ask(0x80, GET_DESCRIPTOR, 0x200, 1024);
    if (configuration.length !== head.readUInt16LE(2)) fail("enumeration: wTotalLength is wrong");
    const serial = device[16] ? yield* this.ask(0x80, GET_DESCRIPTOR, 0x300 | device[16], 255) : EMPTY;
    yield* this.ask(0, SET_CONFIGURATION, configuration[5]);
    this.identity = { device, ...this.survey(configuration), serial: serial.subarray(2).toString("utf16le") };
    this.counts.enumerations++;
  }

  *watchPullUp() {
    while (this.device.attached()) yield LOOK_NS;
    this.connect(this.device);
  }

  survey(configuration) {
    const [interfaces, endpoints] = [[], new Map()];
    for (let rest = configuration; rest.length; rest = rest.subarray(rest[0])) {
      if (rest[0] < 2 || rest[0] > rest.length) fail("enumeration: a descriptor's length is wrong");
      if (rest[1] === 4) interfaces.push(rest.subarray(5, 8));
      if (rest[1] === 5) endpoints.set(rest[2], { size: rest.readUInt16LE(4), interface: interfaces.length - 1 });
    }
    return { interfaces, endpoints };
  }

  /** Gives each pipe that has work one transaction in turn, and starts none that could run into the next frame. */
  *serve() {
    for (let frame = 0; ;) {
      let idle = true;
      for (const [endpoint, pipe] of [[0, []], ...this.pipes]) {
        if (this.timeline.now >= this.frameAt + LAST_START_NS - FRAME_NS) {
          yield this.frameAt - this.timeline.now;
          this.frameAt = this.timeline.now + FRAME_NS;
          this.device.startOfFrame(frame++ & 0x7ff);
          yield TOKEN_NS;
        }
        if (!pipe.length || (endpoint && (endpoint & 0x80 ? this.held.incoming : this.held.outgoing))) continue;
        idle = false;
        yield* this.takeTurn(pipe[0]);
      }
      if (idle) yield LOOK_NS;
    }
  }

  /** A transfer's generator yields times, and null at the end of each transaction. */
  *takeTurn(transfer) {
    let step = transfer.progress.next();
    for (; !step.done && step.value !== null; step = transfer.progress.next()) yield step.value;
    if (step.done && this.cancel(transfer)) transfer.done(step.value, Buffer.concat(transfer.pieces), transfer.count);
  }

  /** Repeats one transaction until it is not refused. Gives the bytes that passed, or an error number. */
  *packet(endpoint, outgoing) {
    for (let silences = 0; ; yield null) {
      yield TOKEN_NS;
      const answer = this.device.answersAt(this.address) ? this.device.token(endpoint & 15, !outgoing) : SILENCE;
      const bytes = outgoing || answer.bytes;
      yield (bytes ? packetNs(bytes) : 0) + HANDSHAKE_NS;
      if (answer === STALL) return EPIPE;
      if (answer === SILENCE && ++silences === 3) return EPROTO;
      if (answer === NAK || answer === SILENCE) continue;

      // With no errors on the wire, a wrong toggle can only be a packet that would be lost without a word.
      const toggle = this.toggles.get(endpoint) || 0;
      if (answer.toggle !== toggle) fail(`endpoint ${hex(endpoint)} is at DATA${answer.toggle}, not DATA${toggle}`);
      this.toggles.set(endpoint, toggle ^ 1);
      this.counts[outgoing ? "packets_out" : "packets_in"]++;
      answer.finish(bytes);
      return bytes;
    }
  }

  *data(transfer, endpoint) {
    const described = endpoint & 15 ? this.identity.endpoints.get(endpoint) : { size: this.packetSize0 };
    if (!described) return EPROTO;
    const isIn = endpoint & 0x80;
    const length = isIn ? transfer.length : transfer.bytes.length;
    for (; ; yield null) {
      const outgoing = isIn ? null : transfer.bytes.subarray(transfer.count, transfer.count + described.size);
      const bytes = yield* this.packet(endpoint, outgoing);
      if (typeof bytes === "number") return bytes;
      if (bytes.length > described.size) fail(`endpoint ${hex(endpoint)} sent a packet of ${bytes.length} bytes`);
      if (transfer.count + bytes.length > length) return EOVERFLOW;
      if (isIn) transfer.pieces.push(bytes);
      transfer.count += bytes.length;
      if (bytes.length < described.size || (transfer.count === length && (isIn || !transfer.zeroPacket))) return 0;
    }
  }

  *control(transfer) {
    const setup = transfer.setup;
    const hasData = setup.readUInt16LE(6) > 0;
    const reads = hasData && setup[0] & 0x80;
    for (let tries = 1; ; tries++) {
      yield TOKEN_NS + packetNs(setup) + HANDSHAKE_NS;
      if (this.device.answersAt(this.address)) break;
      if (tries === 3) return EPROTO;
      yield null;
    }
    this.device.setup(setup);
    this.toggles.set(0, 1).set(0x80, 1);
    yield null;

    const status = hasData ? yield* this.data(transfer, reads ? 0x80 : 0) : 0;
    if (status) return status;
    yield null;
    const last = yield* this.packet(reads ? 0 : 0x80, reads ? EMPTY : null);
    if (typeof last === "number") return last;
    if (last.length) fail("a status stage carries data");
    this.follow(setup);
    return 0;
  }

  /** What a standard request changes on the host's side. */
  follow([type, request, value, , index]) {
    if (type === 0 && request === SET_ADDRESS) this.address = value;
    if (type === 0 && request === SET_CONFIGURATION) this.toggles.clear();
    if (type === 2 && request === CLEAR_FEATURE) this.toggles.delete(index);
    if (type === 1 && request === SET_INTERFACE) {
      this.identity.endpoints.forEach((each, endpoint) => each.interface === index && this.toggles.delete(endpoint));
    }
  }
}

module.exports = { UsbHost, NAK, STALL, SILENCE };
