// LV2's worker: the jobs that a plugin leaves for another thread. The main thread does them.
#include "lv2.h"

enum { JOB_ROOM = 64 << 10, NO_ROOM = 2 };

void lv2_start_worker(lv2 *l, const lv_worker *worker) {
    l->worker = worker;
    if (worker) {
        lv2_make_ring(&l->base, &l->jobs, JOB_ROOM);
        lv2_make_ring(&l->base, &l->restore_jobs, JOB_ROOM);
        lv2_make_ring(&l->base, &l->results, JOB_ROOM);
    }
}

int lv2_schedule(void *self, uint32_t size, const void *data) {
    lv2 *l = self;
    if (!lv2_post(&l->jobs, 0, size, data)) {
        return NO_ROOM;
    }
    tp_need(&l->base, TP_SERVE);
    return 0;
}

int lv2_schedule_from_restore(void *self, uint32_t size, const void *data) {
    return lv2_post(&((lv2 *)self)->restore_jobs, 0, size, data) ? 0 : NO_ROOM;
}

static int respond(void *self, uint32_t size, const void *data) { return lv2_post(&((lv2 *)self)->results, 0, size, data) ? 0 : NO_ROOM; }

void lv2_work(lv2 *l) {
    lv2_message job;
    while (l->worker && (lv2_take(&l->jobs, &job) || lv2_take(&l->restore_jobs, &job))) {
        l->worker->work(l->instance->handle, respond, l, job.size, job.data);
    }
}
