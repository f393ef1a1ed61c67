using Gradless.Cli.Formulas;

namespace Gradless.Cli.Fits;

/// <summary>The model at a point, with the 95% intervals of the true curve and of a new reading. What is not known is NaN.</summary>
internal readonly record struct Forecast(
    double Value, double StandardError, ConfidenceInterval Confidence, ConfidenceInterval Prediction, string? Warning);

/// <summary>Works out formulas at a fit's result, and has the library give them errors. It runs no program.</summary>
/// <param name="fit">The result.</param>
/// <param name="binder">Knows the outputs.</param>
/// <param name="raw">The program's outputs at the result.</param>
internal sealed class Estimator(FitResult fit, Binder binder, double[] raw)
{
    private readonly double[] point = [.. fit.Point];

    public Binder Binder => binder;

    /// <summary>A formula's numbers. One number stands for as many as are wanted.</summary>
    public double[] Evaluate(Formula formula, int count = 1) =>
        binder.Bind(formula).ToArray(point, raw) is var values && values is [var only] ? [.. Enumerable.Repeat(only, count)] : values;

    /// <summary>The model at each of a probe's points, with its intervals.</summary>
    public Forecast[] Predict(Probe probe)
    {
        double[]? At(Formula? formula) => formula is null ? null : Evaluate(formula, probe.Count);

        var (model, sigmas, weights) = (binder.Bind(probe.Model), At(probe.Sigma), At(probe.Weight));
        var estimates = fit.Propagate(model.Evaluate, model.Length, binder.VariablesOf(probe.Model));
        return [.. Enumerable.Range(0, probe.Count)
            .Select(i => ForecastOf(estimates[Math.Min(i, model.Length - 1)], probe.Series.Number, sigmas?[i], weights?[i]))];
    }

    private Forecast ForecastOf(Estimate model, int equation, double? sigma, double? weight)
    {
        bool hasScatter = (sigma ?? weight ?? 1) is > 0 and < double.PositiveInfinity;
        var found = fit.Predict(model, hasScatter ? sigma : null, hasScatter ? weight : null, equation);
        string lack = $"A prediction interval needs the {(sigma is null ? "weight" : "sigma")} of a new reading. "
            + (double.IsNaN(sigma ?? weight ?? 0)
                ? "If that comes from a column, give the column a value in --predict too."
                : "With the model in place of the reading, that is not a number above 0 there.");
        return hasScatter
            ? new(found.Value, found.StandardError, found.Confidence, found.Interval, found.Warning)
            : new(found.Value, found.StandardError, found.Confidence, ConfidenceInterval.Unknown, model.Warning ?? lack);
    }
}
