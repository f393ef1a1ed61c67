using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>A confidence interval. An end is infinite if the data set no limit there, and NaN if it is not known.</summary>
/// <param name="Lower">Its lower end.</param>
/// <param name="Upper">Its upper end.</param>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public readonly record struct ConfidenceInterval(double Lower, double Upper)
{
    internal static ConfidenceInterval Unknown => new(double.NaN, double.NaN);
}
