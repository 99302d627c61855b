// SPDX-License-Identifier: GPL-2.0-or-later
// What stands in for the boot ROM and the flash chip.
import { BasePeripheral, RP2040 } from 'rp2040js';

const FLASH = 0x10000000;
const BOOT2_BYTES = 256, BOOT2_COPY = 0x20041f00;

/** Three ROM routines: the table look-up, the boot loader, and all others. */
const LOOK_UP = 0x100, BOOT_LOADER = 0x104, NOTHING = 0x108;
export enum Trap { LookUp = 1, BootLoader }
const trapAndReturn = (trap: Trap): number => 0x4770be00 | trap;

/** Registers that only remember, and tell @onWrite. */
export class Registers extends BasePeripheral {
	readonly words = new Uint32Array(1024);

	constructor(chip: RP2040, name: string,
		    private readonly onWrite?: (offset: number, value: number) => void) {
		super(chip, name);
	}

	override readUint32(offset: number): number {
		return this.words[offset >> 2];
	}

	override writeUint32(offset: number, value: number): void {
		this.words[offset >> 2] = value;
		this.onWrite?.(offset, value);
	}
}

/** An always idle flash interface that answers only Read Unique ID. */
function flashInterface(chip: RP2040): Registers {
	const STATUS = 0x28, DATA = 0x60, READY = 0x0e, READ_ID = 0x4b;
	let replies: number[] = [];
	const ssi = new Registers(chip, 'SSI', (offset, value) => {
		if (offset !== DATA)
			return;
		if (value === READ_ID)
			replies = [0, 0, 0, 0, 0, 0xe6, 0x60, 0x20, 0x40, 0x0f, 0xe2, 0x21, 0xc0];
		ssi.words[DATA >> 2] = replies.shift() ?? 0;
	});

	ssi.words[STATUS >> 2] = READY;
	return ssi;
}

function loadUf2(chip: RP2040, file: Buffer): void {
	if (!file.length || file.length % 512)
		throw new Error('the image is not a UF2 file');
	for (let at = 0; at < file.length; at += 512) {
		const word = (index: number): number => file.readUInt32LE(at + 4 * index);

		if (word(0) !== 0x0a324655 || word(1) !== 0x9e5d5157 ||
		    word(127) !== 0x0ab16f30 || word(2) !== 0x2000 ||
		    word(7) !== 0xe48bff56 || word(4) !== 256 || word(3) % 256 ||
		    word(5) !== at / 512 || word(6) !== file.length / 512)
			throw new Error(`the boot ROM would refuse UF2 block ${at / 512}`);
		chip.flash.set(file.subarray(at + 32, at + 288), word(3) - FLASH);
	}
}

function checkBoot2(chip: RP2040): void {
	let crc = -1;

	for (const byte of chip.flash.subarray(0, BOOT2_BYTES - 4)) {
		crc ^= byte << 24;
		for (let bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
	}
	if (crc !== chip.flashView.getInt32(BOOT2_BYTES - 4, true))
		throw new Error('the checksum of the second boot stage is wrong');
}

/** Leaves the core where the boot ROM would: at the second stage, in RAM. */
export function boot(chip: RP2040, uf2: Buffer, beforeB2: boolean): void {
	const sysinfo = new Registers(chip, 'SYSINFO');

	sysinfo.words[0] = beforeB2 ? 0x10002927 : 0x20002927;
	sysinfo.words[1] = 2; // an ASIC
	chip.peripherals[0x40000] = sysinfo;
	chip.peripherals[0x14000] = new Registers(chip, 'XIP');
	chip.peripherals[0x18000] = flashInterface(chip);
	chip.peripherals[0x40018] = new Registers(chip, 'IO_QSPI');
	chip.bootrom[0x18 / 4] = LOOK_UP | 1;
	chip.bootrom[LOOK_UP / 4] = trapAndReturn(Trap.LookUp);
	chip.bootrom[BOOT_LOADER / 4] = trapAndReturn(Trap.BootLoader);
	chip.bootrom[NOTHING / 4] = 0x4770;

	loadUf2(chip, uf2);
	checkBoot2(chip);
	chip.sram.set(chip.flash.subarray(0, BOOT2_BYTES), BOOT2_COPY - 0x20000000);
	chip.core.PC = BOOT2_COPY;
	chip.core.SP = BOOT2_COPY;
	chip.core.LR = 0;
}

export function lookUp(chip: RP2040): void {
	const { registers } = chip.core;
	const name = String.fromCharCode(registers[1] & 0xff, registers[1] >> 8);

	// Of the flash routines, none has anything to do here.
	if (!['UB', 'IF', 'EX', 'FC', 'CX'].includes(name))
		throw new Error(`the image wants boot ROM routine ${name}`);
	registers[0] = (name === 'UB' ? BOOT_LOADER : NOTHING) | 1;
}
