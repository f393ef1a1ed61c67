using System.Globalization;
using System.Text.Json;

namespace Gradless.Problems;

/// <summary>The values that a variable may take. With neither a step nor a list, any is allowed.</summary>
/// <param name="Step">If given, the values are its multiples.</param>
/// <param name="Listed">If given, all the values, in rising order.</param>
public sealed record Choices(double? Step = null, double[]? Listed = null)
{
    /// <summary>A value may differ from an allowed one by this share, since 3 × 0.1 is not 0.3 in binary.</summary>
    private const double Rounding = 1e-12;

    private static readonly int[] E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91];

    /// <summary>Whether <see cref="Listed"/> is the part of the E24 series that lies within the variable's bounds.</summary>
    public bool IsE24 { get; private init; }

    public bool Allows(double value) =>
        Step is { } step ? IsNear(value, step * Math.Round(value / step)) : Listed?.Any(listed => IsNear(value, listed)) ?? true;

    internal static Choices Read(JsonElement entry, double lower, double upper) => entry.ValueKind switch
    {
        JsonValueKind.Null => new(),
        JsonValueKind.Number => new(Step: entry.GetDouble()),
        JsonValueKind.Array => new(Listed: entry.Deserialize<double[]>()),
        _ when entry.GetString() == "E24" => new(Listed: [.. Series().Where(value => value >= lower && value <= upper)]) { IsE24 = true },
        _ => throw new FormatException($"Unknown values: {entry}."),
    };

    /// <summary>From 1e-12 to 9.1e12. That ends the series where a variable's lower bound is 0.</summary>
    private static IEnumerable<double> Series() =>
        from exponent in Enumerable.Range(-13, 25)
        from digits in E24
        select double.Parse(FormattableString.Invariant($"{digits}e{exponent}"), CultureInfo.InvariantCulture);

    private static bool IsNear(double value, double allowed) => Math.Abs(value - allowed) <= Rounding * Math.Abs(allowed);
}
