// SPDX-License-Identifier: GPL-2.0-or-later
// The socket to the simulator. ../link.h explains the messages.
import { readSync, writeSync } from 'node:fs';

export enum Event {
	Outputs, Functions, RegisterWrite, UsbChanged, Misuse,
	Read, RegisterRead, Spin, Pause, Handshake, Stopped,
}
export enum Action { Run, Hang, Store, ResetOn, ResetOff, Frame, Suspend, Setup, Token, In, Out }
export enum Handshake { Silence, Nak, Stall, Ack, Data0, Data1 }
export enum Misuse { EarlyAvailable, Toggle, Abort, LateIn, Overflow, InUse }
export enum Block { Pio0, Pio1, Dma }
export enum Stop { Fault, Watchdog, BootLoader }

const SOCKET = 0;
const EVENT_BYTES = 32;
const MAX_EVENTS = 64;
const MAX_DATA = 256;
const REPLY_HEAD = 40;

export class Link {
	private readonly out = new Uint8Array(MAX_EVENTS * EVENT_BYTES + MAX_DATA);
	private readonly outWords = new Uint32Array(this.out.buffer);
	private readonly outTimes = new Float64Array(this.out.buffer);
	private readonly in = new Uint8Array(REPLY_HEAD + 64);
	private readonly inWords = new Uint32Array(this.in.buffer);
	private readonly inTimes = new Float64Array(this.in.buffer);
	private count = 0;

	get cycle(): number { return this.inTimes[0]; }
	get limit(): number { return this.inTimes[1]; }
	get value(): number { return this.inWords[4]; }
	get action(): Action { return this.inWords[5]; }
	get address(): number { return this.inWords[6]; }
	get endpoint(): number { return this.inWords[7]; }
	get toggle(): number { return this.inWords[8]; }
	get data(): Uint8Array {
		return this.in.subarray(REPLY_HEAD, REPLY_HEAD + this.inWords[9]);
	}

	/** One instruction posts only a few events, so this leaves room. */
	get crowded(): boolean { return this.count > MAX_EVENTS / 2; }

	post(event: Event, cycle: number, a = 0, b = 0, c = 0, until = 0): void {
		const at = this.count++ * (EVENT_BYTES / 4);

		this.outTimes[at / 2] = cycle;
		this.outTimes[at / 2 + 1] = until;
		this.outWords[at + 4] = event;
		this.outWords[at + 5] = a;
		this.outWords[at + 6] = b;
		this.outWords[at + 7] = c;
	}

	/** Sends what was posted and waits for the reply. */
	exchange(data?: Uint8Array): void {
		let length = this.count * EVENT_BYTES;

		if (data) {
			this.out.set(data.subarray(0, MAX_DATA), length);
			length += Math.min(data.length, MAX_DATA);
		}
		this.count = 0;
		try {
			writeSync(SOCKET, this.out, 0, length);
			if (readSync(SOCKET, this.in, 0, this.in.length, null))
				return;
		} catch {
			// As with the end of the file, the simulator has gone.
		}
		process.exit(0);
	}
}
