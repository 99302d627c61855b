/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the sectors of one track in one or more recordings of its flux. */
#ifndef FERRIC_IMAGE_FLUX_DECODER_H
#define FERRIC_IMAGE_FLUX_DECODER_H

#include "flux.h"

#include <ferric/image.h>

struct flux_decoder;

/* Where the sectors of a decoded track lie. */
struct flux_places {
	/* From the index to the end of each sector's ID. */
	uint32_t at_us[FERRIC_MAX_SECTORS];
	/* No recording went on to the end of this sector's data. */
	bool cut[FERRIC_MAX_SECTORS];
	unsigned int turn_bytes; /* in a turn, as measured, at the MFM rate */
	unsigned int other_rate; /* IDs left out: a track has only one clock */
	unsigned int bad_ids; /* ID marks whose field never read well */
	bool overflow; /* there were more IDs than a track can list */
};

/* NULL if memory is short. */
struct flux_decoder *flux_decoder_new(void);
/* NULL is allowed. */
void flux_decoder_free(struct flux_decoder *decoder);
/*
 * Decodes a recording once, in both densities, and takes it over: @flux is left
 * zeroed. It may start anywhere and be shorter than a turn. 0 or -ENOMEM.
 */
int flux_decoder_add(struct flux_decoder *decoder, struct flux *flux);
/*
 * Tries the recordings so far with other PLL settings, and combines their
 * turns. It may be called after each recording: the limit on CRC trials holds
 * for the decoder's whole life. 0 or -ENOMEM.
 */
int flux_decoder_recover(struct flux_decoder *decoder);
/*
 * Replaces the sectors of @track with those whose ID has read well, in order
 * from the index and with the track's own density first. The mode is that of
 * the flux as it was timed, whatever the speed of the spindle. A sector that
 * only flux_decoder_recover() got has FERRIC_FLAG_RECOVERED. 0 or -ENOMEM.
 */
int flux_decoder_track(const struct flux_decoder *decoder,
		       struct ferric_track *track, struct flux_places *places);

#endif
