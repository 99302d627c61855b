// Cross-check: runs the image's PIO programs on rp2040js's state machines,
// which share no code with the simulator's. Usage: pio_oracle.js IMAGE.uf2
// PROGRAM
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { ConsoleLogger, LogLevel, RPPIO, Simulator } from 'rp2040js';
import { boot, lookUp } from './boot.js';

const RDATA_N = 17, RAW = 18, WINDOW = 19, FAST = 20, SLOW = 21, WDATA = 22;
const CAUGHT = 25, WD = 26, EARLY = 27, LATE = 28;

const { clock, rp2040: chip } = new Simulator();
let now = 0;

function start(): void {
	let ready = false;

	chip.logger = new ConsoleLogger(LogLevel.Error);
	chip.onBreak = () => lookUp(chip);
	chip.usbCtrl.onUSBEnabled = () => ready = true;
	for (const pio of chip.pio)
		pio.run = () => undefined;
	boot(chip, readFileSync(process.argv[2]), false);
	while (!ready)
		chip.core.executeInstruction();
	for (const pio of chip.pio)
		pio.machines.forEach((machine) => machine.cycles = 0);
}

/** One cycle, keeping to the delays that rp2040js only counts. Gives the edges. */
function tick(pio: RPPIO): { rose: number, fell: number } {
	const before = pio.pinValues;

	for (const machine of pio.machines) {
		if (machine.waiting)
			machine.cycles = now + 1;
		else if (machine.enabled && machine.cycles <= now)
			machine.step();
	}
	now++;
	if ((before ^ pio.pinValues) >> CAUGHT & 1)
		chip.gpio[CAUGHT].setInputValue(Boolean(pio.pinValues >> CAUGHT & 1));
	return { rose: pio.pinValues & ~before, fell: before & ~pio.pinValues };
}

function separator(): void {
	let seed = 1;
	const random = (): number => (seed = seed * 48271 % 0x7fffffff) / 0x7fffffff;

	for (const window of [120 / 0.97, 120 / 1.03]) {
		const gaps = Array.from({ length: 2000 },
			(_, i) => i < 200 ? 2 : 2 + Math.floor(3 * random()));
		const heard: number[] = [];
		let centre = now, windows = 0, pulseEnd = now;

		for (const gap of gaps) {
			centre += gap * window;
			for (const due = centre + 24 * (2 * random() - 1); now < due;) {
				if (now === pulseEnd)
					chip.gpio[RDATA_N].setInputValue(true);
				const { rose, fell } = tick(chip.pio[0]);

				windows += (rose | fell) >> WINDOW & 1;
				if (rose >> RAW & 1) {
					heard.push(windows);
					windows = 0;
				}
			}
			chip.gpio[RDATA_N].setInputValue(false);
			pulseEnd = now + 24;
		}
		assert.ok(heard.join('').includes(gaps.slice(190, -2).join('')));
	}
}

function clocks(): void {
	const edges = { fast: [] as number[], slow: [] as number[], ends: [] as number[] };

	while (now < 3000) {
		const { rose, fell } = tick(chip.pio[1]);

		if (rose >> FAST & 1)
			edges.fast.push(now);
		if (rose >> SLOW & 1)
			edges.slow.push(now);
		if (fell >> SLOW & 1)
			edges.ends.push(now);
	}
	// 8 MHz, and 1 MHz with 250 ns high.
	assert.ok(edges.slow.length > 16);
	edges.fast.forEach((at, i) => assert.equal(at, edges.fast[0] + 15 * i));
	edges.slow.forEach((at, i) => assert.equal(at, edges.slow[0] + 120 * i));
	edges.ends.forEach((at, i) => assert.equal(at, edges.slow[i] + 30));
	assert.ok(edges.fast.includes(edges.slow[0]));
}

function precomp(): void {
	const delay = (flag: number): number => {
		const from = now;
		let took = NaN;

		while (now < from + 240) {
			for (const pin of [WD, flag])
				chip.gpio[pin].setInputValue(now > from && now < from + 24);
			if (tick(chip.pio[1]).rose >> WDATA & 1)
				took = now - from;
		}
		return took;
	};

	for (const shift of [0, 15, 30]) {
		chip.pio[1].machines[1].inputShiftReg = shift + 1;
		delay(WD);
		assert.deepEqual([delay(WD) - delay(EARLY), delay(LATE) - delay(WD)],
				 [shift, shift]);
	}
}

/** With rp2040js's DMA too, set up as the image leaves it. */
function recorder(): void {
	const RECORDER = 2, WRITE_ADDRESS = 0x50000004, TRANSFER_COUNT = 0x50000008;
	const gaps = Array.from({ length: 300 }, (_, i) => 60 + 7 * i % 200 + (i % 9 ? 0 : 700));
	const ring = chip.readUint32(WRITE_ADDRESS), left = chip.readUint32(TRANSFER_COUNT);
	const due: number[] = [], heard: number[] = [];
	let ticks = 0;

	chip.gpio[RDATA_N].setInputValue(true);
	chip.pio[1].machines[RECORDER].enabled = true;
	for (const [i, gap] of gaps.entries()) {
		for (let cycle = 0; cycle < 3 * gap; cycle++) {
			if (cycle === (i % 2 ? 18 : 150))
				chip.gpio[RDATA_N].setInputValue(true);
			tick(chip.pio[1]);
			clock.tick(1e9 / 120e6);
		}
		chip.gpio[RDATA_N].setInputValue(false);
		due.push((due.at(-1) ?? 0) + gap);
	}
	for (let at = 0; at < left - chip.readUint32(TRANSFER_COUNT); at++) {
		const byte = ~chip.readUint8(ring + at) & 0xff;

		ticks += byte || 256;
		if (byte)
			heard.push(ticks);
	}
	assert.equal(heard.length, due.length - 1);
	heard.forEach((at, i) => assert.ok([0, 1].includes(at - heard[0] - (due[i] - due[0]))));
}

const programs: Record<string, () => void> = { separator, clocks, precomp, recorder };

start();
programs[process.argv[3]]();
