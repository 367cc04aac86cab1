/* A libFuzzer target for the way from text to every output. run.sh builds and runs it.
 *
 * Besides the sanitizers' findings it stops when a failure has no error to show for it, and when
 * the unrolled source of a model does not compile to an MLD of the same sizes.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mldc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *const SIZES[] = {"nxr", "nxb", "nur", "nub", "nyr", "nyb", "nd", "nz", "ne"};
enum { SIZE_COUNT = sizeof SIZES / sizeof *SIZES, LARGEST_RENDERED = 20000 };

static void require(mldc_model *model, int holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "%s\n%s", what, mldc_messages(model, MLDC_WITH_WARNINGS));
    abort();
}

static int succeeded(mldc_model *model, mldc_status status)
{
    const char *messages = mldc_messages(model, MLDC_WITH_WARNINGS);
    require(model, (status != MLDC_OK) == (strstr(messages, "Error") != NULL),
            "the status and the messages disagree");
    return status == MLDC_OK;
}

static void compile_unrolled(mldc_model *model)
{
    int sizes[SIZE_COUNT];
    for (int i = 0; i < SIZE_COUNT; i++)
        sizes[i] = mldc_size(model, SIZES[i]);
    const char *text = NULL;
    size_t length = 0;
    if (!succeeded(model, mldc_render(model, MLDC_FORMAT_UNROLLED, &text, &length)))
        return;
    mldc_status status = mldc_compile_text(model, "unrolled.hys", text, length);
    if (status != MLDC_OK && strstr(mldc_messages(model, 0), "the limit of"))
        return;
    require(model, status == MLDC_OK, "the unrolled source does not compile");
    for (int i = 0; i < SIZE_COUNT; i++)
        require(model, sizes[i] == mldc_size(model, SIZES[i]), "unrolling again changes a size");
}

/* The length picks the options, so that any model is a seed as it stands. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mldc_model *model = mldc_model_new();
    int tight = size % 5 == 0;
    if (size % 8)
        mldc_set_option(model, size % 2 ? "allow-B5-D5" : "allow-affine", NULL);
    if (size % 7 == 0)
        mldc_set_option(model, "parametric", NULL);
    if (size % 3 == 0)
        mldc_set_option(model, "default-bound", "1e4");
    mldc_set_option(model, "discretize", size % 11 < 3 ? "euler" : "exact");
    mldc_set_option(model, "form", tight ? "tight" : "classic");
    if (succeeded(model, mldc_compile_text(model, "fuzz.hys", (const char *)data, size))) {
        int total = 0;
        for (int i = 0; i < SIZE_COUNT; i++)
            total += mldc_size(model, SIZES[i]);
        const char *text = NULL;
        for (int format = 0; total <= LARGEST_RENDERED && format <= MLDC_FORMAT_C; format++)
            succeeded(model, mldc_render(model, (mldc_format)format, &text, NULL));
        if (total <= LARGEST_RENDERED && !tight)
            compile_unrolled(model);
    }
    mldc_model_free(model);
    return 0;
}
