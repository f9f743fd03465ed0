#include "sql/bind/parameter.h"

const struct literal *parameter_sample(struct bind_parameter *parameter, parameter_classifier classify,
                                       const void *context)
{
    if (!parameter->classify) {
        parameter->classify = classify;
        parameter->classifier_context = context;
        parameter->value_class = parameter->sample ? classify(context, parameter->sample) : 0;
    }
    bool is_own_class = parameter->classify == classify && parameter->classifier_context == context;
    return is_own_class && parameter->value_class != 0 ? parameter->sample : NULL;
}
