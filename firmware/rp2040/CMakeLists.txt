# SPDX-License-Identifier: GPL-2.0-or-later
# Driven by mk/firmware.mk, which passes PICO_SDK_PATH and the list of sources.
cmake_minimum_required(VERSION 4.4)
set(PICO_BOARD pico)
set(PICO_NO_PICOTOOL 1)
# A bare-metal test program cannot link without the SDK.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
include(${PICO_SDK_PATH}/pico_sdk_init.cmake)
project(ferric C CXX ASM)
set(CMAKE_C_STANDARD 23)
pico_sdk_init()

get_filename_component(TOP ../.. ABSOLUTE)
list(TRANSFORM SOURCES PREPEND ${TOP}/)
add_executable(ferric ${SOURCES})
target_include_directories(ferric PRIVATE ${TOP} ${CMAKE_BINARY_DIR}/..)
target_link_libraries(ferric pico_runtime pico_bootrom pico_unique_id
	hardware_dma hardware_pio hardware_watchdog)

# 120 MHz divides evenly into every clock that the chips need.
target_compile_definitions(ferric PRIVATE SYS_CLK_HZ=120000000
	PLL_SYS_VCO_FREQ_HZ=1440000000 PLL_SYS_POSTDIV1=6 PLL_SYS_POSTDIV2=2
	PICO_TIME_DEFAULT_ALARM_POOL_DISABLED=1 PICO_STACK_SIZE=4096
	PICO_NO_BI_PROGRAM_BUILD_DATE=1)

# Link-time optimisation puts the pin accesses inside the core's bus cycles.
separate_arguments(WARNINGS)
set_source_files_properties(${SOURCES} PROPERTIES COMPILE_OPTIONS
	"-O2;-flto;${WARNINGS}")
target_link_options(ferric PRIVATE -O2 -flto -flto-partition=one)
target_compile_options(ferric PRIVATE -ffile-prefix-map=${TOP}/=)

# From RAM, no miss in the flash cache can delay a data request.
pico_set_binary_type(ferric copy_to_ram)
# The emulator has no boot ROM to hold the SDK's other implementations.
pico_set_float_implementation(ferric compiler)
pico_set_double_implementation(ferric compiler)
pico_set_divider_implementation(ferric compiler)
pico_set_printf_implementation(ferric none)
pico_set_bit_ops_implementation(ferric compiler)
pico_set_mem_ops_implementation(ferric compiler)
