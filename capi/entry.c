//go:build cgo

/* The functions of sqrtreg.h. They stay in C until they know that Go can run. */
#include <stdlib.h>

#include "_cgo_export.h"

#ifdef _WIN32
static int forked(void) { return 0; }
#else
#include <unistd.h>

static pid_t owner;
__attribute__((constructor)) static void remember_owner(void) { owner = getpid(); }
static int forked(void) { return getpid() != owner; }
#endif

static const sqrtreg_result fork_refusal = {
    .code = SQRTREG_FORKED,
    .message = "sqrtreg cannot run in a process that was forked after its library was loaded",
};

#define UNLESS_FORKED(call) (forked() ? &fork_refusal : (call))

int32_t sqrtreg_abi(void) { return SQRTREG_ABI; }

/* Go has no const, hence the casts. It writes through none of these pointers. */

const sqrtreg_result *sqrtreg_fit(const sqrtreg_problem *problem) {
    return UNLESS_FORKED(sqrtregFit((sqrtreg_problem *)problem));
}

const sqrtreg_result *sqrtreg_path(const sqrtreg_problem *problem) {
    return UNLESS_FORKED(sqrtregPath((sqrtreg_problem *)problem));
}

const sqrtreg_result *sqrtreg_cross_validate(const sqrtreg_problem *problem) {
    return UNLESS_FORKED(sqrtregCrossValidate((sqrtreg_problem *)problem));
}

const sqrtreg_result *sqrtreg_fit_each(const sqrtreg_problem *problem) {
    return UNLESS_FORKED(sqrtregFitEach((sqrtreg_problem *)problem));
}

const sqrtreg_result *sqrtreg_cross_validate_each(const sqrtreg_problem *problem) {
    return UNLESS_FORKED(sqrtregCrossValidateEach((sqrtreg_problem *)problem));
}

const sqrtreg_result *sqrtreg_infer(const sqrtreg_problem *problem) {
    return sqrtreg_infer_panel(problem, NULL, NULL);
}

const sqrtreg_result *sqrtreg_infer_panel(const sqrtreg_problem *problem, const sqrtreg_array *absorb,
                                          const sqrtreg_array *second_cluster) {
    return UNLESS_FORKED(sqrtregInfer((sqrtreg_problem *)problem, (sqrtreg_array *)absorb, (sqrtreg_array *)second_cluster));
}

const sqrtreg_result *sqrtreg_predict(const sqrtreg_model *model, const sqrtreg_matrix *x) {
    return UNLESS_FORKED(sqrtregPredict((sqrtreg_model *)model, (sqrtreg_matrix *)x));
}

const sqrtreg_result *sqrtreg_predict_table(const sqrtreg_model *model, const char *csv) {
    return UNLESS_FORKED(sqrtregPredictTable((sqrtreg_model *)model, (char *)csv));
}

const sqrtreg_result *sqrtreg_half_width(const sqrtreg_model *model, double level) {
    return UNLESS_FORKED(sqrtregHalfWidth((sqrtreg_model *)model, level));
}

const sqrtreg_result *sqrtreg_read_table(const sqrtreg_table *table, sqrtreg_matrix *x) {
    return UNLESS_FORKED(sqrtregReadTable((sqrtreg_table *)table, x));
}

/* Not in sqrtreg.h: it is for python/ alone, which is built together with the library. It gives,
 * as the report, what the command calls the columns under a header. Both are JSON lists. */
const sqrtreg_result *sqrtreg_private_column_names(const char *header) {
    return UNLESS_FORKED(sqrtregColumnNames((char *)header));
}

const sqrtreg_result *sqrtreg_save(const sqrtreg_model *model) {
    return UNLESS_FORKED(sqrtregSave((sqrtreg_model *)model));
}

const sqrtreg_result *sqrtreg_load(const char *text) {
    return UNLESS_FORKED(sqrtregLoad((char *)text));
}

void sqrtreg_free(const sqrtreg_result *result) {
    if (result == NULL || result == &fork_refusal) {
        return;
    }
    uintptr_t pins = ((const held_result *)result)->pins;
    if (pins != 0 && !forked()) {
        sqrtregUnpin(pins);
    }
    for (int64_t k = 0; k < result->model_count; k++) {
        free((void *)result->models[k].terms);
        free((void *)result->models[k].names);
        free((void *)result->models[k].details);
    }
    free((void *)result->message);
    free((void *)result->report);
    free((void *)result->models);
    free((void *)result->predictions);
    free((void *)result);
}
