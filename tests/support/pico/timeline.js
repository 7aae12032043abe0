// Emulated time, in nanoseconds, and what is to happen in it.
"use strict";

class Timeline {
  constructor() {
    this.now = 0;
    this.due = Infinity;
    this.events = []; // the soonest is last
  }

  after(ns, action) {
    const event = { time: this.now + Math.max(ns, 0), action };
    let place = this.events.length;
    for (; place > 0 && this.events[place - 1].time <= event.time; place--) this.events[place] = this.events[place - 1];
    this.events[place] = event;
    this.due = Math.min(this.due, event.time);
    return event;
  }

  cancel(event) {
    const place = this.events.indexOf(event);
    if (place >= 0) this.events.splice(place, 1);
    this.findDue();
  }

  findDue() {
    this.due = this.events.length ? this.events[this.events.length - 1].time : Infinity;
  }

  /** Each event sees its own time, so that a chain of them is not rounded to the processor's cycles. */
  advanceTo(time) {
    while (this.due <= time) {
      const event = this.events.pop();
      this.findDue();
      this.now = event.time;
      event.action();
    }
    this.now = time;
  }

  /**
   * Runs a generator, which yields nanoseconds to wait, or a function that is given the means to resume it.
   * Returns a function that abandons it.
   */
  spawn(task, done = () => {}) {
    let abandoned = false;
    const resume = (result) => {
      if (abandoned) return;
      const step = task.next(result);
      if (step.done) done(step.value);
      else if (typeof step.value === "function") step.value(resume);
      else this.after(step.value, resume);
    };
    this.after(0, resume);
    return () => { abandoned = true; };
  }
}

module.exports = { Timeline };
