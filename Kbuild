# SPDX-License-Identifier: GPL-2.0-or-later
# ferric.ko: the driver, and the code that it shares with firmware and tools.
ferric-sources := $(wildcard $(addprefix $(src)/,kernel/*.c common/*.c common/*/*.c))

obj-m := ferric.o
ferric-y := $(sort $(ferric-sources:$(src)/%.c=%.o))
ccflags-y := -I$(src)
