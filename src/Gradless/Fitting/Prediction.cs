using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>A fitted model's value somewhere, with both its bands. What cannot be trusted is NaN.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class Prediction
{
    internal Prediction(Estimate model, ConfidenceInterval confidence, ConfidenceInterval interval, string? warning = null) =>
        (Value, StandardError, Confidence, Interval, Warning) =
            (model.Value, model.StandardError, confidence, interval, model.Warning ?? warning);

    /// <summary>The model's value.</summary>
    public double Value { get; }

    /// <summary>The standard error of the model's value.</summary>
    public double StandardError { get; }

    /// <summary>The 95% confidence interval: where the true curve lies.</summary>
    public ConfidenceInterval Confidence { get; }

    /// <summary>The 95% prediction interval: where a new measurement would lie.</summary>
    public ConfidenceInterval Interval { get; }

    /// <summary>Why the error or an interval is missing; null if none is. Its wording may change.</summary>
    public string? Warning { get; }

    /// <summary>"2.177 ± 0.030".</summary>
    public override string ToString() => PlusMinus.Format(Value, StandardError);
}
