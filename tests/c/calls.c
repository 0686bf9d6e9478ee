// Each function of the C interface on a model whose answer is known. scripts/check-c runs it.

#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <saddlebound.h>

#define EXPECT(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, sb_last_error()), exit(1)))
#define OK(call) EXPECT((call) == SB_OK)
#define FAILS(call, code, words) EXPECT((call) == (code) && strstr(sb_last_error(), words))
#define NEAR(value, expected) EXPECT(fabs((value) - (expected)) <= 1e-3 * (1 + fabs((double)(expected))))
#define INTS(...) (const int[]){__VA_ARGS__}
#define REALS(...) (const double[]){__VA_ARGS__}
#define TOKENS(...) sizeof((sb_token[]){__VA_ARGS__}) / sizeof(sb_token), (const sb_token[]){__VA_ARGS__}
#define X(j) {SB_OP_VARIABLE, j}
#define NUMBER(value) {SB_OP_CONSTANT, value}
#define OP(name) {SB_OP_##name, 0}

// Maximises 2 x0 + x1, both from 0 to 5.
static sb_model *square(int type) {
    sb_model *model;
    OK(sb_model_new(&model));
    OK(sb_add_variables(model, 2, REALS(0, 0), REALS(5, 5), INTS(type, type), NULL));
    OK(sb_set_objective(model, SB_MAXIMIZE, 0, 2, INTS(0, 1), REALS(2, 1), 0, NULL, NULL, NULL));
    return model;
}

static void add_sum(sb_model *model, double lower, double upper, const char *name) {
    OK(sb_add_linear_rows(model, 1, &lower, &upper, INTS(0, 2), INTS(0, 1), REALS(1, 1), &name));
}

static int status_of(const sb_model *model, double *objective) {
    sb_result *result;
    OK(sb_solve(model, &result));
    int status = result->status;
    EXPECT(isnan(result->objective) == !result->point && result->point_count >= !!result->point && !result->write_error);
    if (objective) *objective = result->objective;
    sb_result_free(result);
    return status;
}

static double optimum(const sb_model *model) {
    double objective;
    EXPECT(status_of(model, &objective) == SB_STATUS_OPTIMAL);
    return objective;
}

static void write_text(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void rows_of_each_kind(void) {
    sb_model *model = square(SB_CONTINUOUS), *copy;
    add_sum(model, -INFINITY, 6, "total");
    NEAR(optimum(model), 11);
    OK(sb_set_sides(model, 0, -1e20, 7));
    OK(sb_set_bounds(model, 0, 0, 4));
    NEAR(optimum(model), 11);

    OK(sb_model_copy(model, &copy));
    OK(sb_add_quadratic_row(copy, -INFINITY, 8, 1, INTS(1), REALS(4), 1, INTS(0), INTS(1), REALS(1), NULL));
    NEAR(optimum(copy), 9);
    OK(sb_add_sos(copy, 1, 2, INTS(0, 1), REALS(1, 2), "either"));
    NEAR(optimum(copy), 8);
    FAILS(sb_set_sides(copy, 2, 0, 1), SB_ERROR_UNSUPPORTED, "row 2");
    sb_model_free(copy);

    OK(sb_add_variables(model, 2, REALS(0, 3), REALS(1, 4), INTS(SB_INTEGER, SB_SEMICONTINUOUS), NULL));
    FAILS(sb_add_indicator(model, 0, 1, 0, 1, 0, NULL, NULL, NULL), SB_ERROR_ARGUMENT, "`x0` to be binary");
    OK(sb_add_indicator(model, 2, 0, -INFINITY, 1, 1, INTS(0), REALS(1), NULL));
    OK(sb_set_objective(model, SB_MINIMIZE, 100, 3, INTS(0, 2, 3), REALS(-1, 10, 1), 0, NULL, NULL, NULL));
    NEAR(optimum(model), 99);
    sb_model_free(model);
}

static void each_operation(void) {
    const double x = 0.6;
    const struct { sb_token token; int operands; double value; } cases[] = {
        {{SB_OP_SUM, 3}, 3, x + 1}, {{SB_OP_MIN, 3}, 3, -2}, {{SB_OP_MAX, 3}, 3, 3}, {OP(IF_POSITIVE), 3, 3},
        {OP(ADD), 2, x + 3}, {OP(SUBTRACT), 2, x - 3}, {OP(MULTIPLY), 2, 3 * x}, {OP(DIVIDE), 2, x / 3},
        {OP(POWER), 2, x * x * x}, {OP(NEGATE), 1, -x}, {OP(ABS), 1, x}, {OP(SQRT), 1, sqrt(x)}, {OP(EXP), 1, exp(x)},
        {OP(LOG), 1, log(x)}, {OP(SIN), 1, sin(x)}, {OP(COS), 1, cos(x)}, {OP(TAN), 1, tan(x)}, {OP(ASIN), 1, asin(x)},
        {OP(ACOS), 1, acos(x)}, {OP(ATAN), 1, atan(x)}, {OP(SINH), 1, sinh(x)}, {OP(COSH), 1, cosh(x)},
        {OP(TANH), 1, tanh(x)}, {OP(ERF), 1, erf(x)}, {OP(FLOOR), 1, 0}, {OP(CEIL), 1, 1},
        {OP(LOGISTIC), 1, 1 / (1 + exp(-x))}, {OP(XLOGX), 1, x * log(x)}, {{SB_OP_LOG_BASE, 2}, 1, log2(x)},
        {{SB_OP_SIGNED_POWER, 1.5}, 1, pow(x, 1.5)},
    };
    sb_model *model;
    OK(sb_model_new(&model));
    OK(sb_add_variables(model, 1, &x, &x, NULL, NULL));
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        sb_token tokens[4] = {X(0), NUMBER(3), NUMBER(-2)};
        tokens[cases[k].operands] = cases[k].token;
        OK(sb_set_nonlinear_objective(model, SB_MINIMIZE, cases[k].operands + 1, tokens));
        NEAR(optimum(model), cases[k].value);
    }
    sb_model_free(model);
}

static void bad_arguments_change_nothing(void) {
    sb_model *model = square(SB_CONTINUOUS), *other = model;
    const int code = SB_ERROR_ARGUMENT;
    FAILS(sb_model_copy(NULL, &other), code, "`model` is null");
    EXPECT(other == NULL);
    FAILS(sb_add_variables(model, -1, REALS(0), REALS(1), NULL, NULL), code, "is -1");
    FAILS(sb_add_variables(model, 2, REALS(0, NAN), REALS(1, 1), NULL, NULL), code, "`lower` holds NaN");
    FAILS(sb_add_variables(model, 2, REALS(0, 0), REALS(1, 1), INTS(0, 9), NULL), code, "holds 9");
    FAILS(sb_add_variables(model, 1, REALS(0), REALS(1), NULL, (const char *[]){"\xff"}), code, "UTF-8");
    FAILS(sb_add_linear_rows(model, 2, REALS(0, 0), REALS(1, 1), INTS(0, 1, 2), INTS(0, 2), REALS(1, 1), NULL), code,
          "no variable 2");
    FAILS(sb_add_linear_rows(model, 2, REALS(0, 0), REALS(1, 1), INTS(0, 2, 1), INTS(0, 1), REALS(1, 1), NULL), code,
          "`starts`");
    FAILS(sb_add_quadratic_row(model, 0, 1, 0, NULL, NULL, 1, INTS(0), INTS(1), REALS(INFINITY), NULL), code, "inf");
    FAILS(sb_add_sos(model, 1, 2, INTS(0, 0), REALS(1, 2), NULL), code, "twice");
    FAILS(sb_add_nonlinear_row(model, 0, 1, TOKENS(X(0), OP(ADD)), NULL), code, "token 1 needs 2 operands");
    FAILS(sb_add_nonlinear_row(model, 0, 1, TOKENS(X(0), X(1)), NULL), code, "2 expressions");
    FAILS(sb_add_nonlinear_row(model, 0, 1, TOKENS(X(0), X(1), {SB_OP_POWER, 2}), NULL), code, "takes none");
    FAILS(sb_add_nonlinear_row(model, 0, 1, TOKENS(X(0.5)), NULL), code, "whole number");
    FAILS(sb_add_nonlinear_row(model, 0, 1, TOKENS(X(7)), NULL), code, "variable 7");
    FAILS(sb_set_nonlinear_objective(model, 0, TOKENS(X(0))), code, "`sense`");
    FAILS(sb_set_option(model, "colour", "red"), code, "`colour` is not an option");
    FAILS(sb_set_option_number(model, "gap", NAN), code, "NaN");
    FAILS(sb_set_option_number(model, "points", 0), code, "at least 1");
    int variables, rows;
    OK(sb_get_size(model, &variables, &rows));
    EXPECT(variables == 2 && rows == 0);
    NEAR(optimum(model), 15);
    sb_model_free(model);
}

static void duals_follow_the_order_of_adding(void) {
    sb_model *model = square(SB_CONTINUOUS);
    OK(sb_add_nonlinear_row(model, -INFINITY, 4, TOKENS(X(0), OP(EXP)), NULL));
    add_sum(model, -INFINITY, 3, NULL);
    OK(sb_add_nonlinear_row(model, -INFINITY, 9, TOKENS(X(1), NUMBER(1), OP(ADD)), NULL));
    FAILS(sb_set_sides(model, 2, 0, 1), SB_ERROR_UNSUPPORTED, "row 2");
    sb_result *result;
    double duals[3], reduced_costs[2];
    OK(sb_solve(model, &result));
    OK(sb_get_duals(model, result, duals, reduced_costs));
    NEAR(duals[0], 0.25), NEAR(duals[1], 1), NEAR(duals[2], 0), NEAR(reduced_costs[0], 0);
    OK(sb_set_sides(model, 1, 11, 12));
    FAILS(sb_get_duals(model, result, duals, NULL), SB_ERROR_ARGUMENT, "not feasible");
    sb_result_free(result);
    OK(sb_solve(model, &result));
    EXPECT(result->status == SB_STATUS_INFEASIBLE && strlen(result->reason) > 0);
    FAILS(sb_get_duals(model, result, duals, NULL), SB_ERROR_UNAVAILABLE, "no point");
    sb_result_free(result);
    sb_model_free(model);
}

static void options_and_points(void) {
    sb_model *model = square(SB_INTEGER);
    add_sum(model, -INFINITY, 6.5, NULL);
    OK(sb_set_option_number(model, "cutoff", 11.5));
    EXPECT(status_of(model, NULL) == SB_STATUS_CUTOFF);
    OK(sb_set_option(model, "cutoff", NULL));
    OK(sb_set_option(model, "abs_gap", "1e-9"));
    OK(sb_set_option_number(model, "points", 3));
    OK(sb_set_start(model, 1, INTS(0), REALS(2)));
    OK(sb_set_priorities(model, 1, INTS(1), REALS(5)));
    sb_result *result;
    OK(sb_solve(model, &result));
    sb_model_free(model);
    EXPECT(result->objective == 11 && result->point_count > 1 && result->point == result->points[0]);
    for (int k = 0; k < result->point_count; k++) {
        EXPECT(result->objectives[k] == 2 * result->points[k][0] + result->points[k][1]);
    }
    sb_result_free(result);
}

static void count_line(int level, const char *line, void *counts) {
    ((int *)counts)[level] += strlen(line) > 0;
}

static void files_proofs_and_the_log(void) {
    sb_model *model = square(SB_INTEGER), *read;
    OK(sb_add_sos(model, 1, 2, INTS(0, 1), REALS(1, 2), "either"));
    add_sum(model, -INFINITY, 4, "total");
    OK(sb_model_write(model, "model.lp.gz"));
    FAILS(sb_model_write(model, "model.doc"), SB_ERROR_UNSUPPORTED, "model.doc");
    FAILS(sb_model_write(model, "missing/model.lp"), SB_ERROR_FILE, "missing/model.lp");
    sb_model_free(model);
    FAILS(sb_model_read("missing.lp", &read), SB_ERROR_FILE, "missing.lp");
    OK(sb_model_read("model.lp.gz", &read));

    const char *name;
    double upper, bound;
    int type, status, lines[3] = {0};
    OK(sb_get_variable(read, 1, NULL, &upper, &type, &name));
    EXPECT(upper == 5 && type == SB_INTEGER && !strcmp(name, "x1"));
    OK(sb_get_row_name(read, 1, &name));
    EXPECT(!strcmp(name, "either"));

    sb_result *result;
    OK(sb_set_option(read, "proof", "model.lp.gz"));
    FAILS(sb_solve(read, &result), SB_ERROR_ARGUMENT, "both name");
    OK(sb_set_option(read, "proof", "model.proof"));
    OK(sb_set_log_callback(count_line, lines));
    NEAR(optimum(read), 8);
    EXPECT(lines[SB_LOG_INFO] > 0 && lines[SB_LOG_WARNING] == 0);
    write_text("latin.lp", "min\n gr\xf6\xdf" "e\nend\n");
    OK(sb_model_read("latin.lp", &model));
    EXPECT(lines[SB_LOG_WARNING] > 0);
    sb_model_free(model);
    OK(sb_set_log_callback(NULL, NULL));

    OK(sb_check_proof(read, "model.proof", &status, NULL, &bound));
    EXPECT(status == SB_STATUS_OPTIMAL);
    NEAR(bound, 8);
    OK(sb_set_sides(read, 0, -INFINITY, 5));
    EXPECT(sb_check_proof(read, "model.proof", NULL, NULL, NULL) == SB_ERROR_REJECTED);
    sb_model_free(read);
}

static void conflicts(void) {
    sb_model *model = square(SB_CONTINUOUS);
    sb_conflict *conflict;
    OK(sb_add_nonlinear_row(model, -INFINITY, 1000, TOKENS(X(0), OP(EXP)), "twin"));
    OK(sb_explain(model, &conflict));
    EXPECT(conflict->status == SB_STATUS_FEASIBLE && conflict->member_count == 0);
    sb_conflict_free(conflict);
    add_sum(model, 12, INFINITY, "twin");
    OK(sb_explain(model, &conflict));
    EXPECT(conflict->status == SB_STATUS_INFEASIBLE && conflict->is_irreducible && conflict->member_count == 3);
    EXPECT(conflict->members[0].kind == SB_MEMBER_ROW && conflict->members[0].index == 1);
    EXPECT(conflict->members[2].kind == SB_MEMBER_VARIABLE_UPPER && conflict->members[2].index == 1);
    EXPECT(conflict->repair_count == 1 && conflict->repair->kind == SB_MEMBER_ROW_LOWER && conflict->repair->index == 1);
    NEAR(conflict->repair->change, -2);
    EXPECT(strstr(conflict->text, "twin"));
    sb_conflict_free(conflict);
    sb_model_free(model);
}

enum Manner { LINEAR, NONLINEAR, BAD_ROW, STOP };

static int at_most_six(sb_lazy *lazy, const double *point, void *manner) {
    if (point[0] + point[1] < 6.5) return 0;
    switch (*(enum Manner *)manner) {
    case LINEAR: return sb_lazy_add_linear_row(lazy, -INFINITY, 6, 2, INTS(0, 1), REALS(1, 1));
    case NONLINEAR: return sb_lazy_add_nonlinear_row(lazy, -INFINITY, 2.5, TOKENS(X(0), X(1), OP(ADD), OP(SQRT)));
    case BAD_ROW: return sb_lazy_add_linear_row(lazy, -INFINITY, 6, 1, INTS(9), REALS(1)), 0;
    default: return 1;
    }
}

static void lazy_rows(void) {
    sb_model *model = square(SB_INTEGER);
    enum Manner manner = LINEAR;
    OK(sb_set_lazy_callback(model, at_most_six, &manner));
    NEAR(optimum(model), 11);
    manner = NONLINEAR;
    NEAR(optimum(model), 11);
    manner = BAD_ROW;
    sb_result *result;
    FAILS(sb_solve(model, &result), SB_ERROR_ARGUMENT, "no variable 9");
    manner = STOP;
    double objective;
    EXPECT(status_of(model, &objective) == SB_STATUS_INTERRUPTED && !(objective > 11));
    sb_model_free(model);
}

// No linear bound closes the gap of this in a lifetime.
static sb_model *endless(void) {
    enum { SIZE = 41 };
    sb_model *model;
    int all[SIZE];
    double weights[SIZE];
    OK(sb_model_new(&model));
    for (int j = 0; j < SIZE; j++) OK(sb_add_variables(model, 1, REALS(0), REALS(1), INTS(SB_INTEGER), NULL));
    for (int row = 0; row < 5; row++) {
        double half = 0;
        for (int j = 0; j < SIZE; j++) all[j] = j, half += 0.5 * (weights[j] = rand() % 1000);
        half = floor(half);
        OK(sb_add_linear_rows(model, 1, &half, &half, INTS(0, SIZE), all, weights, NULL));
    }
    OK(sb_set_option(model, "threads", "1"));
    return model;
}

static void *cancel(void *model) {
    OK(sb_cancel(model));
    return NULL;
}

static int cancel_from_a_thread(const sb_progress *now, void *model) {
    pthread_t thread;
    EXPECT(now->seconds >= 0);
    FAILS(sb_set_bounds(model, 0, 0, 1), SB_ERROR_BUSY, "using the model");
    OK(sb_get_size(model, NULL, NULL));
    EXPECT(pthread_create(&thread, NULL, cancel, model) == 0 && pthread_join(thread, NULL) == 0);
    return 0;
}

static int stop(const sb_progress *now, void *data) {
    return (void)now, (void)data, 1;
}

static int keep_best(const sb_progress *now, void *best) {
    if (now->point) *(double *)best = 2 * now->point[0] + now->point[1], NEAR(now->objective, *(double *)best);
    return 0;
}

static void progress_and_cancelling(void) {
    sb_model *model = endless();
    OK(sb_cancel(model));
    EXPECT(status_of(model, NULL) == SB_STATUS_INTERRUPTED);
    OK(sb_set_progress_callback(model, stop, NULL));
    EXPECT(status_of(model, NULL) == SB_STATUS_INTERRUPTED);
    OK(sb_set_progress_callback(model, cancel_from_a_thread, model));
    EXPECT(status_of(model, NULL) == SB_STATUS_INTERRUPTED);
    OK(sb_set_progress_callback(model, NULL, NULL));
    OK(sb_set_option(model, "node-limit", "1"));
    EXPECT(status_of(model, NULL) == SB_STATUS_NODE_LIMIT);
    sb_model_free(model);

    double best = NAN;
    model = square(SB_INTEGER);
    OK(sb_set_progress_callback(model, keep_best, &best));
    EXPECT(optimum(model) == 15 && best == 15);
    sb_model_free(model);
}

static void *solve_both(void *shared) {
    sb_model *own = square(SB_INTEGER);
    add_sum(own, -INFINITY, 6.5, NULL);
    EXPECT(optimum(own) == 11 && optimum(shared) == 15 && !*sb_last_error());
    sb_model_free(own);
    return NULL;
}

static void threads(void) {
    sb_model *shared = square(SB_INTEGER);
    pthread_t all[4];
    for (int k = 0; k < 4; k++) EXPECT(pthread_create(&all[k], NULL, solve_both, shared) == 0);
    for (int k = 0; k < 4; k++) EXPECT(pthread_join(all[k], NULL) == 0);
    sb_model_free(shared);
}

static int note_rounding(const sb_progress *now, void *rounding) {
    return (void)now, *(int *)rounding = fegetround(), 0;
}

static void the_callers_rounding_stays_outside(void) {
    sb_model *model = square(SB_CONTINUOUS);
    int inside = FE_UPWARD;
    OK(sb_set_progress_callback(model, note_rounding, &inside));
    fesetround(FE_UPWARD);
    EXPECT(optimum(model) == 15 && inside == FE_TONEAREST && fegetround() == FE_UPWARD);
    fesetround(FE_TONEAREST);
    sb_model_free(model);
}

int main(int count, char **words) {
    EXPECT(count == 2 && !strcmp(sb_version(), words[1]));
    rows_of_each_kind();
    each_operation();
    bad_arguments_change_nothing();
    duals_follow_the_order_of_adding();
    options_and_points();
    files_proofs_and_the_log();
    conflicts();
    lazy_rows();
    progress_and_cancelling();
    threads();
    the_callers_rounding_stays_outside();
    return 0;
}
