namespace Gradless;

/// <summary>
/// The most that a step may change any variable, in sizes. It follows ρ, the ratio of the actual gain to the predicted one.
/// </summary>
internal sealed class TrustRadius
{
    public const double First = 0.5;

    /// <summary>Below this no step is resolved well enough to be judged.</summary>
    public const double Least = 1e-12;

    /// <summary>Below 1, so that a variable never lands on zero or changes sign in one step, where many models are singular.</summary>
    public const double UsualCap = 0.6;

    /// <summary>A step fails below the first ratio, and is good above the second.</summary>
    private const double Failing = 0.1;
    private const double Good = 0.7;

    /// <summary>After a good step, the radius is this many times its length.</summary>
    private const double Growth = 2.5;

    /// <summary>
    /// After a failed step, the radius is this share of its length: more of it if poorly known gradients may be to blame.
    /// </summary>
    private const double Shrinkage = 0.5;
    private const double ShrinkageIfUnsure = 0.8;

    /// <summary>The cap grows by this factor with each step that reaches it and finds the outputs just as modelled.</summary>
    private const double CapGrowth = 3;

    private double cap = UsualCap;

    public double Value { get; set; } = First;

    /// <summary>Whether the last step failed, and no sample has been spent on the gradients since.</summary>
    public bool HasFailed { get; set; }

    /// <summary>Whether the last step gained about what was predicted.</summary>
    public bool WasGood { get; private set; }

    /// <summary>Whether a length is its limit, but for what rounding and projection take off a step.</summary>
    public static bool Reaches(double length, double limit) => length > 0.9 * limit;

    public void Reset() => (Value, cap, HasFailed, WasGood) = (First, UsualCap, false, false);

    /// <param name="ratio">ρ; NaN or −∞ if the evaluation failed.</param>
    /// <param name="length">The step's length.</param>
    /// <param name="isUnsure">Whether the gradients were poorly known at that length.</param>
    /// <param name="isExact">Whether the outputs came out just as modelled.</param>
    public void Update(double ratio, double length, bool isUnsure, bool isExact)
    {
        (HasFailed, WasGood) = (!(ratio >= Failing), ratio > Good);
        cap = !isExact ? UsualCap : Reaches(length, cap) ? CapGrowth * cap : cap;
        Value = HasFailed ? length * (isUnsure ? ShrinkageIfUnsure : Shrinkage) : Math.Max(Value / 2, length * (WasGood ? Growth : 1));
        Value = Math.Min(Value, cap);
    }
}
