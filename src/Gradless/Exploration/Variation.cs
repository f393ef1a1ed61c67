namespace Gradless;

/// <summary>How one variable scatters from part to part. The variables scatter independently.</summary>
public sealed class Variation
{
    private Variation(double nominal, double size, string name, Func<Axis> axis)
    {
        Require.That(double.IsFinite(nominal), nameof(nominal), nominal, "it must be finite");
        Require.FiniteAndNotNegative(size, name);
        (Nominal, Axis) = (nominal, nominal + size > nominal ? axis() : null);
    }

    internal double Nominal { get; }

    internal Axis? Axis { get; }

    /// <summary>Every value within a tolerance is as likely as any other.</summary>
    /// <param name="nominal">The middle value.</param>
    /// <param name="tolerance">How far a value may be from it, in the variable's units; 0 for an exact variable.</param>
    public static Variation Within(double nominal, double tolerance) =>
        new(nominal, tolerance, nameof(tolerance), () => Axis.Uniform(nominal - tolerance, nominal + tolerance));

    /// <summary>The values are normally distributed.</summary>
    /// <param name="nominal">Their mean.</param>
    /// <param name="deviation">Their standard deviation, in the variable's units.</param>
    public static Variation Normal(double nominal, double deviation) =>
        new(nominal, deviation, nameof(deviation), () => Axis.Normal(nominal, deviation));
}
