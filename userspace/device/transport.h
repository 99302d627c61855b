/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The three ways to a bridge: the simulator, libusb and the module's ioctl. */
#ifndef FERRIC_TRANSPORT_H
#define FERRIC_TRANSPORT_H

#include <ferric/device.h>
#include <ferric/profile.h>
#include <ferric/system.h>

struct sim;
struct transport;

struct transport_ops {
	/*
	 * One command. 0 means that a valid status came back, whatever it says.
	 * After a link error the bridge has been reset.
	 */
	int (*exchange)(struct transport *transport, const uint8_t *cdb,
			const void *out, uint32_t out_len, void *in,
			uint32_t in_len, struct ferric_status *status,
			struct ferric_error *error);
	/* Frees it, even on failure. */
	int (*close)(struct transport *transport, struct ferric_error *error);
};

/* The first member of each transport's own structure. */
struct transport {
	const struct transport_ops *ops;
	unsigned int unit;
};

int transport_open_sim(const char *spec, const struct ferric_options *options,
		       struct transport **transport,
		       struct ferric_error *error);
/* One unit of a simulator that the caller keeps owning. */
int transport_attach_sim(struct sim *sim, unsigned int unit,
			 struct transport **transport,
			 struct ferric_error *error);
/* NULL if @transport is of another kind. */
struct sim *transport_sim(const struct transport *transport);
/* @spec is what follows "usb:". */
int transport_open_usb(const char *spec, struct transport **transport,
		       struct ferric_error *error);
int transport_open_ioctl(const char *path, const struct ferric_options *options,
			 struct transport **transport,
			 struct ferric_error *error);

/* False for an older module, which takes no short reply. */
bool transport_passes_flux(const struct transport *transport);

struct transport *ferric_transport(struct ferric *device);
/* As ferric_open(). Takes over @transport, even on failure. */
int ferric_open_transport(struct transport *transport,
			  const struct ferric_options *options,
			  struct ferric **device, struct ferric_error *error);

/* The pipes of a transport that does its own framing. */
struct pipes {
	/* Both give the bytes moved, or a negative errno. */
	int (*send)(void *context, const void *data, uint32_t length,
		    uint32_t timeout_ms);
	int (*receive)(void *context, void *data, uint32_t length,
		       uint32_t timeout_ms);
	/* FERRIC_REQUEST_RESET, then clears both halts. */
	int (*reset)(void *context);
	void *context;
	uint32_t tag;
};

int pipes_exchange(struct pipes *pipes, const uint8_t *cdb, const void *out,
		   uint32_t out_len, void *in, uint32_t in_len,
		   struct ferric_status *status, struct ferric_error *error);

#endif
