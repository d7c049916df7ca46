/* sqrtreg.h: sparse regression with the square-root loss, for C and whatever can call it.
 *
 * Build the library with
 *
 *     go build -buildmode=c-shared -o libsqrtreg.so ./capi
 *
 * Every call returns a result, never NULL, which the caller gives to sqrtreg_free. A call
 * only reads its arguments, and keeps no pointer to them. Calls may run side by side.
 * Text is UTF-8, ended by a zero byte. Rows and columns count from 0.
 */
#ifndef SQRTREG_H
#define SQRTREG_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* SQRTREG_ABI rises whenever a type or a function here changes. New options and new fields
 * of a report do not change it. Compare it with sqrtreg_abi() before any other call. */
#define SQRTREG_ABI 1

int32_t sqrtreg_abi(void);

/* Data ------------------------------------------------------------------------------------ */

enum { SQRTREG_FLOAT64 = 1, SQRTREG_FLOAT32, SQRTREG_INT64, SQRTREG_INT32 };

/* An array of `length` adjacent numbers. One that is all zeros is absent. Real numbers may
 * have either float type; labels and indices may have either integer type. */
typedef struct {
    const void *data;
    int64_t length;
    int32_t type;
} sqrtreg_array;

enum { SQRTREG_ROW_MAJOR = 1, SQRTREG_COLUMN_MAJOR, SQRTREG_CSC, SQRTREG_CSR };

/* A dense matrix is read in place, and so is a CSC matrix of FLOAT64 whose INT32 indices
 * increase within each column. Other sparse ones are copied: their indices may be in any
 * order, and repeated entries are added. */
typedef struct {
    int32_t layout;
    int64_t rows, columns;
    sqrtreg_array values;
    sqrtreg_array indices; /* sparse: the row (CSC) or column (CSR) of each value */
    sqrtreg_array starts;  /* sparse: where each column (CSC) or row (CSR) starts, then the end */
} sqrtreg_matrix;

typedef struct {
    sqrtreg_matrix x;
    sqrtreg_array y;
    sqrtreg_array weights; /* optional: one a row */
} sqrtreg_rows;

/* The rows that one round of cross-validation fits, and those that it scores. */
typedef struct {
    sqrtreg_array train, test;
} sqrtreg_split;

/* How far a call has come. */
typedef struct {
    int64_t done, total; /* fits; total is an upper bound, until done equals it */
    double lambda;
} sqrtreg_progress;

/* A monitor is called on the caller's own thread, about 20 times a second and once at the end.
 * It returns 0 to go on. Anything else cancels the work, and it is not called again.
 * It must return: no longjmp, and no exception. */
typedef int32_t (*sqrtreg_monitor)(void *context, const sqrtreg_progress *progress);

/* Start from all zeros, and set what you need. Only `data` is required. */
typedef struct {
    sqrtreg_rows data;

    /* A JSON object whose keys are the command's flags, with _ for -:
     *
     *     {"penalty": "scad", "lambda_c": 0.5, "no_intercept": true, "names": ["a", "b"]}
     *
     * Every call takes
     *     penalty gamma knee_scale l1_ratio pivotal ridge positive refit no_intercept
     *     no_standardize raw degree errors count_weights names
     *     solver tol max_iter timeout (in seconds) threads seed
     * and ignores those that are meant for another:
     *     fit              lambda lambda_c
     *     path             lambdas n_lambda lambda_min_ratio stop_early max_nonzeros select
     *     cross_validate   the same without select, and folds rule
     *     infer            of keep (lists of column numbers) method level adjust
     * A key that is absent or null has the Go library's default, and so has a 0 but for
     * lambda, lambda_c and l1_ratio. An unknown key is an error. */
    const char *options;

    /* One a column, after any expansion to `degree`. */
    sqrtreg_array penalty_factors, slope_weights, groups;
    /* One label a row: rows with one label may share their noise. */
    sqrtreg_array cluster;

    /* Cross-validation deals the rows into random folds, or takes one of these four. */
    sqrtreg_array fold_by;     /* one label a row: rows with one label stay in one random fold */
    sqrtreg_array fold_labels; /* one label a row: each label is a fold */
    const sqrtreg_split *splits;
    int64_t split_count;
    const sqrtreg_rows *validation;

    sqrtreg_monitor monitor;
    void *context; /* for the monitor */
} sqrtreg_problem;

/* Results --------------------------------------------------------------------------------- */

/* A coefficient that is not zero, in the units of the data. */
typedef struct {
    int64_t index; /* among the columns after expansion */
    double value;
    double effect; /* value times the column's standard deviation */
} sqrtreg_term;

typedef struct {
    int64_t inputs, degree, columns; /* `inputs` columns of data expand to `columns` */
    double lambda, intercept;
    const sqrtreg_term *terms; /* by increasing index */
    int64_t term_count;
    const char *names;   /* a JSON list, with the name of each term */
    const char *details; /* JSON: a model file without its coefficients. It has the status and the gap */
} sqrtreg_model;

enum {
    SQRTREG_OK,
    SQRTREG_STOPPED,   /* a fit did not converge, or was cancelled: the result is the best so far */
    SQRTREG_BAD_INPUT, /* this code and those below come with a message alone */
    SQRTREG_FAILED,    /* a fault in the library */
    SQRTREG_FORKED     /* Go's threads do not survive fork(), so a child cannot use its parent's library */
};

typedef struct {
    int32_t code;
    const char *message; /* NULL if the code is SQRTREG_OK */
    const char *report;  /* JSON that each call describes below, or NULL */
    const sqrtreg_model *models;
    int64_t model_count;
    const double *predictions;
    int64_t prediction_count;
} sqrtreg_result;

/* Frees a result and all that it points to. It accepts NULL, and works in a forked child. */
void sqrtreg_free(const sqrtreg_result *result);

/* Calls ----------------------------------------------------------------------------------- */

/* Gives one model. */
const sqrtreg_result *sqrtreg_fit(const sqrtreg_problem *problem);

/* Gives a model for each λ, from the largest down.
 * The report has selected (a position, or null), end and planned; with select, criterion and scores too. */
const sqrtreg_result *sqrtreg_path(const sqrtreg_problem *problem);

/* Gives the model of all rows at the chosen λ.
 * The report has lambdas, mse, se, lambda_min, lambda_1se, status, folds, end and planned. */
const sqrtreg_result *sqrtreg_cross_validate(const sqrtreg_problem *problem);

/* Gives confidence intervals. The report has the estimates, as `sqrtreg infer --json` has them. */
const sqrtreg_result *sqrtreg_infer(const sqrtreg_problem *problem);

/* Gives a prediction for each row of x. It reads neither the model's names nor its details. */
const sqrtreg_result *sqrtreg_predict(const sqrtreg_model *model, const sqrtreg_matrix *x);

/* The same for CSV text with a header, whose categories and gaps are read as `sqrtreg predict`
 * reads them: a row that cannot be predicted gets NaN. The report is a list of notes on that. */
const sqrtreg_result *sqrtreg_predict_table(const sqrtreg_model *model, const char *csv);

/* Gives the text of a model file, as the report. */
const sqrtreg_result *sqrtreg_save(const sqrtreg_model *model);

/* Gives the model in the text of a model file. */
const sqrtreg_result *sqrtreg_load(const char *text);

#ifdef __cplusplus
}
#endif

#endif
