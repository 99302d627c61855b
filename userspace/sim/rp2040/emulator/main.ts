// SPDX-License-Identifier: GPL-2.0-or-later
// Usage: main.js IMAGE.uf2 b1|b2, with the simulator's socket as descriptor 0.
import { readFileSync } from 'node:fs';
import { BasePeripheral, RP2040 } from 'rp2040js';
import { boot, lookUp, Registers, Trap } from './boot.js';
import { CycleClock, CYCLES_PER_SECOND } from './clock.js';
import { Action, Block, Event, Link, Stop } from './link.js';
import { TokenUsb } from './usb.js';

const SIO_OUTPUTS = 0xd0000010, SIO_OUTPUTS_END = 0xd0000030;
const IO_BANK = 0x40014000, PADS = 0x4001c000;
const RAM = 0x20000000, USB_RAM = 0x50100000;
/** PIO's registers from FSTAT to the receive FIFOs, which change by themselves. */
const PIO_STATUS = 0x04, PIO_STATUS_END = 0x30;
const FUNCTION_SIO = 5, FUNCTION_PIO0 = 6, FUNCTION_PIO1 = 7;
/** The firmware's spin takes less than this, and a pin can just miss a pass. */
const SPIN_CYCLES = 24;
/** How soon after YIELD the pins are read. */
const FRESH_CYCLES = 4;

const link = new Link();
const clock = new CycleClock();

function stop(why: Stop, text = ''): never {
	link.post(Event.Stopped, clock.core.cycles, why);
	link.exchange(Buffer.from(text));
	process.exit(0);
}

class Pico extends RP2040 {
	private readonly usb: TokenUsb;
	private inputsEnabled = 0;
	private inputsForced = 0;
	private freshUntil = -1;
	private hung = false;

	constructor(uf2: Buffer, beforeB2: boolean) {
		super(clock);
		clock.core = this.core;
		this.usb = new TokenUsb(this, link, beforeB2);
		Object.assign(this, { usbCtrl: this.usb });
		this.peripherals[0x50110] = this.usb;
		this.peripherals[0x50000] = this.forwardDma();
		this.peripherals[0x50200] = this.forwardPio(Block.Pio0);
		this.peripherals[0x50300] = this.forwardPio(Block.Pio1);
		Object.assign(this.peripherals[0x40058], {
			onWatchdogTrigger: () => stop(Stop.Watchdog),
		});
		this.onBreak = (trap: Trap) => this.trap(trap);
		const refuse = (part: string, text: string): never => {
			throw new Error(`${part}: ${text} at ${this.core.PC.toString(16)}`);
		};
		this.logger = {
			debug: () => undefined,
			info: (_part, text) => text === 'Yield' && this.spin(),
			warn: refuse,
			error: refuse,
		};
		boot(this, uf2, beforeB2);
	}

	override get gpioValues(): number {
		if (this.core.cycles > this.freshUntil)
			this.ask(Event.Read);
		return link.value & this.inputsEnabled | this.inputsForced;
	}

	override readUint16(address: number): number {
		this.checkAlignment(address, 2, 'read');
		return super.readUint16(address);
	}

	override readUint32(address: number): number {
		this.checkAlignment(address, 4, 'read');
		return super.readUint32(address);
	}

	override writeUint16(address: number, value: number): void {
		const offset = address - USB_RAM;

		this.checkAlignment(address, 2, 'write');
		if (offset < 0 || offset >= this.usbDPRAM.length) {
			super.writeUint16(address, value);
			return;
		}
		// rp2040js would rewrite the whole word, and with it the other buffer's half.
		this.usbDPRAMView.setUint16(offset, value, true);
		this.usb.halfUpdated(offset, value & 0xffff);
	}

	override writeUint32(address: number, value: number): void {
		this.checkAlignment(address, 4, 'write');
		super.writeUint32(address, value);
		address >>>= 0;
		if (address < IO_BANK)
			return;
		if (address >= SIO_OUTPUTS && address < SIO_OUTPUTS_END)
			link.post(Event.Outputs, this.core.cycles, this.sio.gpioValue,
				  this.sio.gpioOutputEnable);
		else if (address >>> 14 === IO_BANK >>> 14 || address >>> 14 === PADS >>> 14)
			this.padsChanged();
	}

	run(): never {
		const { core } = this;

		this.ask(Event.Pause);
		for (;;) {
			if (this.hung)
				core.cycles = Math.min(link.limit, clock.quietUntil);
			else
				core.executeInstruction();
			if (core.cycles >= clock.quietUntil)
				clock.fireAlarms();
			if (core.cycles >= link.limit || link.crowded)
				this.ask(Event.Pause);
		}
	}

	/** The Cortex-M0+ takes a hard fault, from which the firmware never returns. */
	private checkAlignment(address: number, bytes: number, access: string): void {
		if (address & bytes - 1)
			throw new Error(`hard fault: unaligned ${8 * bytes}-bit ${access} of ` +
					`${(address >>> 0).toString(16)} before ${this.core.PC.toString(16)}`);
	}

	/** rp2040js's PIO keeps no time, so the simulator runs the programs. */
	private forwardPio(block: Block): Registers {
		const pio = new Registers(this, 'PIO', (offset, value) => {
			if (this.clkSys !== CYCLES_PER_SECOND)
				throw new Error(`the system clock is ${this.clkSys} Hz`);
			link.post(Event.RegisterWrite, this.core.cycles, block, offset, value);
			pio.words[0] &= 0xf; // the restart bits clear themselves
		});

		pio.readUint32 = (offset) => offset >= PIO_STATUS && offset < PIO_STATUS_END ?
			this.readRegister(block, offset) : pio.words[offset >> 2];
		return pio;
	}

	/** The simulator has the FIFO that DMA reads, and so the channel too. */
	private forwardDma(): BasePeripheral {
		const dma = new BasePeripheral(this, 'DMA');

		dma.readUint32 = (offset) => this.readRegister(Block.Dma, offset);
		dma.writeUint32 = (offset, value) =>
			link.post(Event.RegisterWrite, this.core.cycles, Block.Dma, offset, value);
		return dma;
	}

	private readRegister(block: Block, offset: number): number {
		this.ask(Event.RegisterRead, block, offset);
		this.freshUntil = -1;
		return link.value;
	}

	private store(): void {
		this.sram.set(link.data, link.address - RAM);
		link.post(Event.Handshake, this.core.cycles);
		link.exchange();
	}

	private padsChanged(): void {
		const pins = (test: (pin: RP2040['gpio'][0]) => boolean): number =>
			this.gpio.reduce((mask, pin) => mask | Number(test(pin)) << pin.index, 0);
		const given = (to: number): number => pins((pin) => pin.functionSelect === to);

		this.inputsEnabled = pins((pin) => pin.inputEnable);
		this.inputsForced = pins((pin) => pin.inputOverride === 3);
		link.post(Event.Functions, this.core.cycles, given(FUNCTION_SIO),
			  given(FUNCTION_PIO0), given(FUNCTION_PIO1));
	}

	private trap(trap: Trap): void {
		if (trap === Trap.BootLoader)
			stop(Stop.BootLoader);
		if (trap !== Trap.LookUp)
			throw new Error(`the firmware panicked at ${this.core.PC.toString(16)}`);
		lookUp(this);
	}

	/** YIELD: the firmware waits for the pins in r0 to differ from r1. */
	private spin(): void {
		const { core } = this;

		clock.fireAlarms();
		if (this.usb.intStatus || !(this.readUint32(0x40054020) & 1))
			return;
		this.ask(Event.Spin, core.registers[0], core.registers[1], clock.quietUntil);
		if (link.cycle > core.cycles)
			core.cycles = link.cycle + SPIN_CYCLES;
		this.freshUntil = core.cycles + FRESH_CYCLES;
	}

	private ask(event: Event, a = 0, b = 0, until = 0): void {
		link.post(event, this.core.cycles, a, b, this.core.SP, until);
		link.exchange();
		while (link.action > Action.Hang) {
			const { cycles } = this.core;

			// The host may act at any time during a spin.
			this.core.cycles = link.cycle;
			if (link.action === Action.Store)
				this.store();
			else
				this.usb.serve();
			this.core.cycles = cycles;
		}
		this.hung ||= link.action === Action.Hang;
	}
}

try {
	new Pico(readFileSync(process.argv[2]), process.argv[3] === 'b1').run();
} catch (error) {
	stop(Stop.Fault, error instanceof Error ? error.message : String(error));
}
