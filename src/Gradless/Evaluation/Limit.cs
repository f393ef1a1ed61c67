using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>The range in which a constrained value must lie.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed record Limit
{
    private Limit(double lower, double upper, double? tolerance) => (Lower, Upper, Tolerance) = (lower, upper, tolerance);

    /// <summary>The least value allowed, or negative infinity.</summary>
    public double Lower { get; }

    /// <summary>The greatest value allowed, or positive infinity.</summary>
    public double Upper { get; }

    /// <summary>By how much an equality may be missed, if that was stated.</summary>
    public double? Tolerance { get; }

    internal bool IsEquality => Lower == Upper;

    /// <summary>The value may not exceed <paramref name="upper"/>.</summary>
    /// <param name="upper">The greatest value allowed.</param>
    public static Limit AtMost(double upper) => Between(double.NegativeInfinity, upper);

    /// <summary>The value may not fall below <paramref name="lower"/>.</summary>
    /// <param name="lower">The least value allowed.</param>
    public static Limit AtLeast(double lower) => Between(lower, double.PositiveInfinity);

    /// <summary>The value must lie between two limits, both included.</summary>
    /// <param name="lower">The least value allowed.</param>
    /// <param name="upper">The greatest value allowed.</param>
    public static Limit Between(double lower, double upper)
    {
        Require.That(lower < double.PositiveInfinity, nameof(lower), lower, "it must be a number below infinity");
        Require.That(upper > double.NegativeInfinity, nameof(upper), upper, "it must be a number above negative infinity");
        Require.That(lower <= upper, nameof(lower), lower, "it must not exceed the upper limit");
        return new(lower, upper, null);
    }

    /// <summary>The value must equal <paramref name="value"/>.</summary>
    /// <param name="value">The value required.</param>
    /// <param name="tolerance">
    /// By how much it may be missed, in its own units. By default this follows from how much the value varies.
    /// </param>
    public static Limit EqualTo(double value, double? tolerance = null)
    {
        Require.That(double.IsFinite(value), nameof(value), value, "it must be finite");
        Require.FiniteAndNotNegative(tolerance, nameof(tolerance));
        return new(value, value, tolerance);
    }

    /// <summary>How far a value lies above the range (positive) or below it (negative); 0 inside.</summary>
    internal double Excess(double value) => value > Upper ? value - Upper : value < Lower ? value - Lower : 0;
}
