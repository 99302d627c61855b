// SPDX-License-Identifier: GPL-2.0-or-later
// Time for rp2040js's peripherals, taken from the core's count of cycles.
export const CYCLES_PER_SECOND = 120e6;
const NANOS_PER_CYCLE = 1e9 / CYCLES_PER_SECOND;

interface Alarm {
	due: number;
	callback(): void;
	schedule(nanos: number): void;
	cancel(): void;
}

export class CycleClock {
	core = { cycles: 0 };
	/** No alarm is due before this cycle. */
	quietUntil = Infinity;
	private readonly alarms: Alarm[] = [];

	get nanos(): number {
		return this.core.cycles * NANOS_PER_CYCLE;
	}

	createAlarm(callback: () => void): Alarm {
		const alarm: Alarm = {
			due: Infinity,
			callback,
			schedule: (nanos) => {
				alarm.due = this.core.cycles + Math.ceil(nanos / NANOS_PER_CYCLE);
				this.quietUntil = Math.min(this.quietUntil, alarm.due);
			},
			cancel: () => {
				alarm.due = Infinity;
			},
		};

		this.alarms.push(alarm);
		return alarm;
	}

	fireAlarms(): void {
		this.quietUntil = Infinity;
		for (const alarm of this.alarms) {
			if (alarm.due <= this.core.cycles) {
				alarm.due = Infinity;
				alarm.callback();
			}
			this.quietUntil = Math.min(this.quietUntil, alarm.due);
		}
	}
}
