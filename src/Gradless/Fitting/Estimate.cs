using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>A parameter of a fit, or a quantity that follows from them, with its uncertainty. What cannot be trusted is NaN.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class Estimate
{
    internal Estimate(double value, double standardError, ConfidenceInterval interval) =>
        (Value, StandardError, Interval) = (value, standardError, interval);

    internal Estimate(double value, string warning)
        : this(value, double.NaN, ConfidenceInterval.Unknown) => Warning = warning;

    /// <summary>The value at the fitted parameters.</summary>
    public double Value { get; }

    /// <summary>The standard deviation of the value, for a model that is nearly linear over that distance.</summary>
    public double StandardError { get; }

    /// <summary>The 95% confidence interval.</summary>
    public ConfidenceInterval Interval { get; }

    /// <summary>Why there is no standard error; null if there is one. Its wording may change.</summary>
    public string? Warning { get; internal init; }

    /// <summary>The part of the variance that is due to each block of rows, if their scatters are estimated one by one.</summary>
    internal double[] Shares { get; init; } = [];

    /// <summary>"2.177 ± 0.030".</summary>
    public override string ToString() => PlusMinus.Format(Value, StandardError);

    internal Estimate With(ConfidenceInterval interval) => new(Value, StandardError, interval) { Warning = Warning, Shares = Shares };
}
