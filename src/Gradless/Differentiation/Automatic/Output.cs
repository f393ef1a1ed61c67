namespace Gradless;

/// <summary>What all lines know about one output: its value at the centre, and how its values are rounded.</summary>
internal sealed class Output(double centreValue, double? statedNoise)
{
    /// <summary>A function with no more values than this, all very short, is taken for a step or a sign, not for a rounded one.</summary>
    private const int FewValues = 3;

    private readonly List<double> distinct = [centreValue];
    private Rounding rounding = default(Rounding).With(centreValue);

    public double CentreValue => centreValue;

    public double? StatedNoise => statedNoise;

    public bool HasMoved => distinct.Count > 1;

    public bool IsSingle => Believed.IsSingle;

    /// <summary>The relative precision with which the function seems to read its arguments.</summary>
    public double ArgumentPrecision => Math.ScaleB(1, IsSingle ? -23 : -52);

    private Rounding Believed => distinct.Count > FewValues || !rounding.IsVeryShort ? rounding : default;

    /// <summary>The deviation of a few roundings of a double.</summary>
    public static double ArithmeticNoise(double size) => default(Rounding).QuantumAt(size) / 2;

    public void See(double value)
    {
        rounding = rounding.With(value);
        if (distinct.Count <= FewValues && !double.IsNaN(value) && !distinct.Contains(value))
        {
            distinct.Add(value);
        }
    }

    /// <summary>The least deviation that values of this size can have.</summary>
    public double NoiseAt(double size) => Math.Max(statedNoise ?? 0, Math.Max(ArithmeticNoise(size), Believed.QuantumAt(size) / Math.Sqrt(12)));
}
