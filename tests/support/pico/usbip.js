// A USB/IP server for whatever device the host has enumerated, as bus id 1-1.
"use strict";
const net = require("net");

const [LIST, IMPORT] = [0x8005, 0x8003];
const [OK, BUSY, NO_DEVICE] = [0, 2, 4];
const [SUBMIT, UNLINK, SUBMITTED, UNLINKED] = [1, 2, 3, 4];
const HEADER_SIZE = 48;
const ZERO_PACKET = 0x40;
const ECONNRESET = -104;
const [BUS_ID, FULL_SPEED] = ["1-1", 2];

function words(size, ...values) {
  const bytes = Buffer.alloc(size);
  values.forEach((value, i) => bytes.writeInt32BE(value | 0, 4 * i));
  return bytes;
}

const operationReply = (operation, status) => words(8, 0x01110000 | (operation & 0xff), status);

function describe({ device, interfaces }) {
  const names = Buffer.alloc(0x120);
  names.write(BUS_ID, 0x100);
  const ids = Buffer.from(device.subarray(8, 14)).swap16();
  return Buffer.concat([names, words(12, 1, 2, FULL_SPEED), ids, device.subarray(4, 7),
    Buffer.from([1, device[17], interfaces.length])]);
}

class Connection {
  constructor(server, socket) {
    Object.assign(this, { server, socket, host: server.host, input: Buffer.alloc(0), transfers: new Map() });
    socket.setNoDelay(true);
    socket.on("data", (bytes) => {
      this.input = Buffer.concat([this.input, bytes]);
      while (socket.writable && (server.importer === this ? this.takeCommand() : this.takeOperation()));
    });
    for (const event of ["end", "error"]) socket.on(event, () => this.close());
  }

  close() {
    this.transfers.forEach((transfer) => this.host.cancel(transfer));
    if (this.server.importer === this) this.server.importer = null;
    this.socket.end();
  }

  take(size) {
    if (this.input.length < size) return null;
    const taken = this.input.subarray(0, size);
    this.input = this.input.subarray(size);
    return taken;
  }

  takeOperation() {
    const operation = this.input.length >= 8 ? this.input.readUInt16BE(2) : 0;
    const request = this.take(operation === IMPORT ? 40 : 8);
    const identity = this.host.identity;
    if (!request) return false;

    if (operation === LIST) {
      const classes = identity ? identity.interfaces.map((each) => Buffer.from([...each, 0])) : [];
      this.socket.end(Buffer.concat([operationReply(LIST, OK), words(4, identity ? 1 : 0),
        ...(identity ? [describe(identity)] : []), ...classes]));
    } else if (!identity || operation !== IMPORT || !request.toString("latin1", 8).startsWith(`${BUS_ID}\0`)) {
      this.socket.end(operationReply(operation, NO_DEVICE));
    } else if (this.server.importer) {
      this.socket.end(operationReply(IMPORT, BUSY));
    } else {
      this.server.importer = this;
      this.socket.write(Buffer.concat([operationReply(IMPORT, OK), describe(identity)]));
    }
    return true;
  }

  takeCommand() {
    if (this.input.length < HEADER_SIZE) return false;
    const [command, number, , isIn, endpoint, detail, length] =
      [0, 1, 2, 3, 4, 5, 6].map((i) => this.input.readUInt32BE(4 * i));
    const message = this.take(HEADER_SIZE + (command === SUBMIT && !isIn ? length : 0));
    if (!message) return false;

    if (command === UNLINK) {
      const cancelled = this.transfers.has(detail) && this.host.cancel(this.transfers.get(detail));
      this.transfers.delete(detail);
      this.socket.write(words(HEADER_SIZE, UNLINKED, number, 0, 0, 0, cancelled ? ECONNRESET : 0));
    } else if (command === SUBMIT) {
      this.transfers.set(number, {
        endpoint: endpoint && endpoint | (isIn << 7),
        setup: endpoint ? null : message.subarray(40, HEADER_SIZE),
        bytes: message.subarray(HEADER_SIZE),
        length,
        zeroPacket: detail & ZERO_PACKET,
        done: (status, bytes, count) => {
          this.transfers.delete(number);
          if (!this.socket.writable) return;
          this.socket.write(Buffer.concat([words(HEADER_SIZE, SUBMITTED, number, 0, 0, 0, status, count), bytes]));
        },
      });
      this.host.submit(this.transfers.get(number));
    } else {
      this.close();
    }
    return true;
  }
}

function usbipServer(host) {
  const state = { host, importer: null };
  host.onLeaving = () => state.importer && state.importer.close();
  return net.createServer((socket) => new Connection(state, socket));
}

module.exports = { usbipServer };
