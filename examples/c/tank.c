// Finds the cheapest round tank that holds 10 cubic metres, and verifies the proof of that.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <saddlebound.h>

static void check(int code) {
    if (code != SB_OK) {
        fprintf(stderr, "error: %s\n", sb_last_error());
        exit(1);
    }
}

int main(void) {
    enum { RADIUS, HEIGHT };
    sb_model *model;
    check(sb_model_new(&model));

    const double lower[] = {0.1, 0.1}, upper[] = {5, 5};
    const char *names[] = {"radius", "height"};
    check(sb_add_variables(model, 2, lower, upper, NULL, names));

    // 3.1416 radius^2 height >= 10
    const sb_token volume[] = {
        {SB_OP_CONSTANT, 3.1416}, {SB_OP_VARIABLE, RADIUS}, {SB_OP_CONSTANT, 2}, {SB_OP_POWER, 0},
        {SB_OP_MULTIPLY, 0},      {SB_OP_VARIABLE, HEIGHT}, {SB_OP_MULTIPLY, 0},
    };
    check(sb_add_nonlinear_row(model, 10, INFINITY, 7, volume, "volume"));

    // Minimise 3 radius^2 + 4 radius height.
    const int first[] = {RADIUS, RADIUS}, second[] = {RADIUS, HEIGHT};
    const double factors[] = {3, 4};
    check(sb_set_objective(model, SB_MINIMIZE, 0, 0, NULL, NULL, 2, first, second, factors));

    check(sb_set_option_number(model, "time-limit", 600));
    check(sb_set_option(model, "proof", "tank.proof"));
    sb_result *result;
    check(sb_solve(model, &result));
    printf("%s\n", sb_status_name(result->status));
    if (result->point) {
        double dual;
        check(sb_get_duals(model, result, &dual, NULL));
        printf("cost %.2f, radius %.1f, height %.1f\n", result->objective, result->point[RADIUS], result->point[HEIGHT]);
        printf("one more cubic metre costs %.1f\n", dual);
    }

    int proved;
    check(sb_check_proof(model, "tank.proof", &proved, NULL, NULL));
    printf("the proof shows: %s\n", sb_status_name(proved));

    sb_result_free(result);
    sb_model_free(model);
    return 0;
}
