namespace Gradless;

/// <summary>
/// The noise of one output that costs no evaluation to know: what the user stated, and the rounding that its digits show.
/// </summary>
/// <param name="firstValue">A value of the output.</param>
/// <param name="stated">The standard deviation of its noise, if that is known.</param>
internal sealed class NoiseFloor(double firstValue, double? stated)
{
    /// <summary>A function with no more values than this, all very short, is taken for a step or a sign, not for a rounded one.</summary>
    private const int FewValues = 3;

    private readonly List<double> distinct = [firstValue];
    private Rounding rounding = default(Rounding).With(firstValue);

    public double FirstValue => firstValue;

    public double? Stated => stated;

    /// <summary>Whether any value has differed from the first.</summary>
    public bool HasVaried => distinct.Count > 1;

    /// <inheritdoc cref="Rounding.IsRounded"/>
    public bool IsRounded => Believed.IsRounded;

    /// <inheritdoc cref="Rounding.IsSingle"/>
    public bool IsSingle => Believed.IsSingle;

    /// <summary>The relative precision with which the function seems to read its arguments: that of a float or of a double.</summary>
    public double ArgumentPrecision => Math.ScaleB(1, IsSingle ? -23 : -52);

    private Rounding Believed => distinct.Count > FewValues || !rounding.IsVeryShort ? rounding : default;

    /// <summary>The deviation that a few roundings of a double leave: half a unit in the last place.</summary>
    public static double OfArithmetic(double size) => Rounding.Ulp(size) / 2;

    public void See(double value)
    {
        rounding = rounding.With(value);
        if (distinct.Count <= FewValues && !double.IsNaN(value) && !distinct.Contains(value))
        {
            distinct.Add(value);
        }
    }

    /// <summary>The least deviation that values of this size can have.</summary>
    public double At(double size) => Math.Max(stated ?? 0, Math.Max(OfArithmetic(size), Rounding.DeviationOf(Believed.QuantumAt(size))));
}
