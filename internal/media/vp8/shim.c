#include "shim.h"

#include <stdlib.h>

enum { CLOCK_RATE = 90000 }; // Hz

// A negative speed is fixed, and so does not follow the machine's load. Below 4
// the cost triples, and from 12 the picture loses over 1 dB. More bits cost more
// time, so a stream with over a tenth of a bit a pixel gets the quicker speed.
enum { CAREFUL = -6, QUICK = -8, PIXELS_A_BIT = 10 };

enum { KEY_FRAME_PERCENT = 400 }; // of a frame's budget

isc_vp8_encoder *isc_vp8_encoder_open(int width, int height, int bitrate, bool screen) {
	isc_vp8_encoder *e = calloc(1, sizeof *e);
	if (e == NULL || vpx_codec_enc_config_default(vpx_codec_vp8_cx(), &e->config, 0) != VPX_CODEC_OK) {
		free(e);
		return NULL;
	}
	vpx_codec_enc_cfg_t *c = &e->config;
	c->g_w = width;
	c->g_h = height;
	c->g_timebase = (vpx_rational_t){1, CLOCK_RATE};
	c->g_threads = 1;
	c->g_lag_in_frames = 0;
	c->g_error_resilient = VPX_ERROR_RESILIENT_DEFAULT; // a frame leaves no state but pictures
	c->kf_mode = VPX_KF_DISABLED;
	c->rc_dropframe_thresh = 0; // the caller knows the link, and drops for it
	c->rc_resize_allowed = 0;
	c->rc_end_usage = VPX_CBR;
	c->rc_target_bitrate = (bitrate + 999) / 1000; // kbit/s
	c->rc_min_quantizer = 2;
	c->rc_max_quantizer = 63;
	c->rc_undershoot_pct = 100;
	c->rc_overshoot_pct = 15;
	// The buffer, in ms, is short so that each frame keeps close to its own budget.
	c->rc_buf_initial_sz = 200;
	c->rc_buf_optimal_sz = 200;
	c->rc_buf_sz = 300;
	if (vpx_codec_enc_init(&e->codec, vpx_codec_vp8_cx(), c, 0) != VPX_CODEC_OK) {
		free(e);
		return NULL;
	}
	// Skipping the blocks that have not changed halves the time that a screen takes.
	// libvpx's own screen mode is left off: it gave a worse picture and larger bursts.
	vpx_codec_control(&e->codec, VP8E_SET_STATIC_THRESHOLD, screen);
	vpx_codec_control(&e->codec, VP8E_SET_MAX_INTRA_BITRATE_PCT, KEY_FRAME_PERCENT);
	return e;
}

isc_vp8_frame isc_vp8_encode(isc_vp8_encoder *e, uint8_t *y, uint8_t *cb, uint8_t *cr, int ystride, int cstride,
                             int bitrate, int fps, int flags) {
	isc_vp8_frame none = {0};
	unsigned kilobits = (bitrate + 999) / 1000;
	if (e->clock == 0 || kilobits != e->config.rc_target_bitrate) {
		e->config.rc_target_bitrate = kilobits;
		if (vpx_codec_enc_config_set(&e->codec, &e->config) != VPX_CODEC_OK) {
			return none;
		}
		bool rich = bitrate / fps > (int)(e->config.g_w * e->config.g_h / PIXELS_A_BIT);
		vpx_codec_control(&e->codec, VP8E_SET_CPUUSED, rich ? QUICK : CAREFUL);
	}
	vpx_image_t pic;
	vpx_img_wrap(&pic, VPX_IMG_FMT_I420, e->config.g_w, e->config.g_h, 1, y);
	pic.planes[VPX_PLANE_U] = cb;
	pic.planes[VPX_PLANE_V] = cr;
	pic.stride[VPX_PLANE_Y] = ystride;
	pic.stride[VPX_PLANE_U] = pic.stride[VPX_PLANE_V] = cstride;
	if (vpx_codec_encode(&e->codec, &pic, e->clock, CLOCK_RATE / fps, flags, VPX_DL_REALTIME) != VPX_CODEC_OK) {
		return none;
	}
	e->clock += CLOCK_RATE / fps;
	vpx_codec_iter_t iter = NULL;
	const vpx_codec_cx_pkt_t *packet = vpx_codec_get_cx_data(&e->codec, &iter);
	if (packet == NULL || packet->kind != VPX_CODEC_CX_FRAME_PKT) {
		return none;
	}
	return (isc_vp8_frame){packet->data.frame.buf, packet->data.frame.sz};
}

void isc_vp8_encoder_close(isc_vp8_encoder *e) {
	if (e != NULL) {
		vpx_codec_destroy(&e->codec);
		free(e);
	}
}

vpx_codec_ctx_t *isc_vp8_decoder_open(void) {
	vpx_codec_ctx_t *d = calloc(1, sizeof *d);
	vpx_codec_dec_cfg_t config = {.threads = 1};
	if (d == NULL || vpx_codec_dec_init(d, vpx_codec_vp8_dx(), &config, 0) != VPX_CODEC_OK) {
		free(d);
		return NULL;
	}
	return d;
}

vpx_image_t *isc_vp8_decode(vpx_codec_ctx_t *d, const uint8_t *frame, int size) {
	int damaged = 0;
	if (vpx_codec_decode(d, frame, size, NULL, 0) != VPX_CODEC_OK ||
	    vpx_codec_control(d, VP8D_GET_FRAME_CORRUPTED, &damaged) != VPX_CODEC_OK || damaged) {
		return NULL;
	}
	vpx_codec_iter_t iter = NULL;
	return vpx_codec_get_frame(d, &iter);
}

void isc_vp8_decoder_close(vpx_codec_ctx_t *d) {
	if (d != NULL) {
		vpx_codec_destroy(d);
		free(d);
	}
}
