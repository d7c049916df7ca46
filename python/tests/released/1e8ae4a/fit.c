/* Fits a small model and predicts one row. From the top of the repository:
 *
 *     go build -buildmode=c-shared -o /tmp/libsqrtreg.so ./capi
 *     cc -Icapi capi/example/fit.c -L/tmp -Wl,-rpath,/tmp -lsqrtreg -o /tmp/fit && /tmp/fit
 */
#include <stdio.h>
#include <stdlib.h>

#include "sqrtreg.h"

enum { ROWS = 100, COLUMNS = 20 };

static double uniform(void) { return 2.0 * rand() / RAND_MAX - 1; }

static sqrtreg_matrix matrix(const double *values, int64_t rows) {
    return (sqrtreg_matrix){
        .layout = SQRTREG_ROW_MAJOR,
        .rows = rows,
        .columns = COLUMNS,
        .values = {values, rows * COLUMNS, SQRTREG_FLOAT64},
    };
}

static const sqrtreg_result *checked(const sqrtreg_result *result) {
    if (result->code != SQRTREG_OK) {
        fprintf(stderr, "sqrtreg: %s\n", result->message);
        exit(EXIT_FAILURE);
    }
    return result;
}

int main(void) {
    if (sqrtreg_abi() != SQRTREG_ABI) {
        fputs("the library does not match its header\n", stderr);
        return EXIT_FAILURE;
    }
    static double x[ROWS * COLUMNS], y[ROWS];
    for (int i = 0; i < ROWS; i++) {
        double *row = &x[i * COLUMNS];
        for (int j = 0; j < COLUMNS; j++) {
            row[j] = uniform();
        }
        y[i] = 1 + 3 * row[2] - 2 * row[7] + 0.01 * uniform();
    }

    const sqrtreg_problem problem = {
        .data = {.x = matrix(x, ROWS), .y = {y, ROWS, SQRTREG_FLOAT64}},
        .options = "{\"penalty\": \"scad\"}",
    };
    const sqrtreg_result *fit = checked(sqrtreg_fit(&problem));
    const sqrtreg_model *model = &fit->models[0];
    printf("y = %.1f", model->intercept);
    for (int64_t k = 0; k < model->term_count; k++) {
        printf(" %+.1f x[%d]", model->terms[k].value, (int)model->terms[k].index);
    }

    const double ones_at_2_and_7[COLUMNS] = {[2] = 1, [7] = 1};
    const sqrtreg_matrix row = matrix(ones_at_2_and_7, 1);
    const sqrtreg_result *predicted = checked(sqrtreg_predict(model, &row));
    printf(", which predicts %.1f\n", predicted->predictions[0]);

    sqrtreg_free(predicted);
    sqrtreg_free(fit);
    return EXIT_SUCCESS;
}
