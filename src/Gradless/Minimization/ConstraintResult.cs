using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>How one constraint stands at the point that a run returned.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class ConstraintResult
{
    internal ConstraintResult(Limit limit, double value, double tolerance, double multiplier, bool active) =>
        (Limit, Value, Tolerance, Multiplier, Active) = (limit, value, tolerance, multiplier, active);

    /// <summary>The range that was asked for.</summary>
    public Limit Limit { get; }

    /// <summary>The constrained value.</summary>
    public double Value { get; }

    /// <summary>By how much the limit may be missed. It is 0 for an inequality that leaves any room.</summary>
    public double Tolerance { get; }

    /// <summary>Whether <see cref="Value"/> keeps to the limit, within <see cref="Tolerance"/>.</summary>
    public bool Satisfied => !double.IsNaN(Value) && Math.Abs(Limit.Excess(Value)) <= Tolerance;

    /// <summary>Whether the limit binds: the value is at it and holds the objective back, or is exactly on it or beyond it.</summary>
    public bool Active { get; }

    /// <summary>The change in the optimum for a unit rise in the limit: 0 if the limit does not bind, and NaN if it is not known.</summary>
    public double Multiplier { get; }

    /// <summary>The value, and how it stands.</summary>
    public override string ToString() =>
        !Satisfied ? FormattableString.Invariant($"{Value:G6}, violated")
        : Active ? FormattableString.Invariant($"{Value:G6}, active, multiplier {Multiplier:G3}")
        : FormattableString.Invariant($"{Value:G6}, not active");
}
