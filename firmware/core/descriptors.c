// SPDX-License-Identifier: GPL-2.0-or-later
#include "descriptors.h"

#include "common/protocol.h"

enum { DEVICE = 1, CONFIGURATION, STRING, INTERFACE, ENDPOINT };
enum { LANGUAGES, MAKER, PRODUCT, SERIAL };

#define WORD(value) ((value) & 0xff), ((value) >> 8)
#define BULK(address) 7, ENDPOINT, (address), 2, WORD(FERRIC_USB_PACKET), 0

/* clang-format off */
static const uint8_t device[] = {
	18, DEVICE, WORD(0x0110), 0, 0, 0, FERRIC_USB_PACKET,
	WORD(FERRIC_USB_VENDOR), WORD(FERRIC_USB_PRODUCT), WORD(0x0010),
	MAKER, PRODUCT, SERIAL, 1,
};

static const uint8_t configuration[] = {
	9, CONFIGURATION, WORD(32), 1, 1, 0, 0x80, 100 / 2,
	9, INTERFACE, 0, 0, 2, FERRIC_USB_CLASS, FERRIC_USB_SUBCLASS,
	FERRIC_USB_PROTOCOL, PRODUCT,
	BULK(FERRIC_USB_EP_OUT),
	BULK(FERRIC_USB_EP_IN),
};
/* clang-format on */

static const uint8_t us_english[] = { 4, STRING, WORD(0x0409) };

static int copy(uint8_t *out, const uint8_t *bytes, size_t length)
{
	memcpy(out, bytes, length);
	return (int)length;
}

static int string(uint8_t *out, const char *text)
{
	int length = 2;

	for (; *text && length < USB_DESCRIPTOR_MAX; text++) {
		out[length++] = *text;
		out[length++] = 0;
	}
	out[0] = length;
	out[1] = STRING;
	return length;
}

int usb_descriptor(uint16_t value, const char *serial, uint8_t *out)
{
	switch (value) {
	case DEVICE << 8:
		return copy(out, device, sizeof(device));
	case CONFIGURATION << 8:
		return copy(out, configuration, sizeof(configuration));
	case STRING << 8 | LANGUAGES:
		return copy(out, us_english, sizeof(us_english));
	case STRING << 8 | MAKER:
		return string(out, "Ferric");
	case STRING << 8 | PRODUCT:
		return string(out, FERRIC_USB_INTERFACE_NAME);
	case STRING << 8 | SERIAL:
		return string(out, serial);
	default:
		return -1;
	}
}
