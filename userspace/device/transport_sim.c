// SPDX-License-Identifier: GPL-2.0-or-later
/* A simulated bridge in this process, reached through its USB pipes alone. */
#include "transport.h"
#include "userspace/sim/sim.h"
#include "userspace/image/messages.h"

#include <errno.h>
#include <stdlib.h>

struct sim_transport {
	struct transport transport;
	struct pipes pipes;
	struct sim *sim;
	bool owned, discard;
};

static int send_pipe(void *context, const void *data, uint32_t length,
		     uint32_t timeout_ms)
{
	int err = sim_usb_out(context, data, length);

	return err ? err : (int)length;
}

static int receive_pipe(void *context, void *data, uint32_t length,
			uint32_t timeout_ms)
{
	/*
	 * The control language's waits come on top of the command's own time.
	 */
	uint64_t deadline =
		sim_quiet_until_ns(context) + timeout_ms * 1000000ULL;
	int result;

	while ((result = sim_usb_in(context, data, length)) == -EAGAIN) {
		if (sim_now_ns(context) > deadline)
			return -ETIMEDOUT;
		sim_run(context);
	}
	return result;
}

static int reset_pipes(void *context)
{
	sim_usb_reset(context);
	return 0;
}

static int exchange(struct transport *transport, const uint8_t *cdb,
		    const void *out, uint32_t out_len, void *in,
		    uint32_t in_len, struct ferric_status *status,
		    struct ferric_error *error)
{
	struct sim_transport *self = (struct sim_transport *)transport;

	return pipes_exchange(&self->pipes, cdb, out, out_len, in, in_len,
			      status, error);
}

static int close_sim(struct transport *transport, struct ferric_error *error)
{
	struct sim_transport *self = (struct sim_transport *)transport;
	int result =
		self->owned && !self->discard ? sim_save(self->sim, error) : 0;

	if (self->owned)
		sim_free(self->sim);
	free(self);
	return result;
}

static const struct transport_ops ops = { exchange, close_sim };

int transport_attach_sim(struct sim *sim, unsigned int unit,
			 struct transport **transport,
			 struct ferric_error *error)
{
	struct sim_transport *self = calloc(1, sizeof(*self));

	if (!self)
		return fail_no_memory(error);
	self->transport = (struct transport){ .ops = &ops, .unit = unit };
	self->pipes =
		(struct pipes){ send_pipe, receive_pipe, reset_pipes, sim };
	self->sim = sim;
	*transport = &self->transport;
	return 0;
}

int transport_open_sim(const char *spec, const struct ferric_options *options,
		       struct transport **transport, struct ferric_error *error)
{
	struct sim *sim;
	const struct sim_options settings = { ferric_profile_parse,
					      options->drive, options->expect,
					      options->notes };
	int result = sim_open(&spec, 1, &settings, &sim, error);

	if (result)
		return result;
	result = transport_attach_sim(sim, sim_unit_of(sim, 0), transport,
				      error);
	if (result)
		sim_free(sim);
	else
		((struct sim_transport *)*transport)->owned = true;
	return result;
}

struct sim *transport_sim(const struct transport *transport)
{
	return transport->ops == &ops ?
		       ((const struct sim_transport *)transport)->sim :
		       NULL;
}

int ferric_sim_violations(struct ferric *device)
{
	struct sim *sim = transport_sim(ferric_transport(device));

	return sim ? (int)sim_violations(sim) : -1;
}

const char *ferric_sim_violation(struct ferric *device, unsigned int index)
{
	struct sim *sim = transport_sim(ferric_transport(device));

	return sim ? sim_violation(sim, index) : NULL;
}

void ferric_sim_discard(struct ferric *device)
{
	struct transport *transport = ferric_transport(device);

	if (transport_sim(transport))
		((struct sim_transport *)transport)->discard = true;
}

int ferric_sync(struct ferric *device, struct ferric_error *error)
{
	struct sim *sim = transport_sim(ferric_transport(device));

	return sim ? sim_save(sim, error) : 0;
}
