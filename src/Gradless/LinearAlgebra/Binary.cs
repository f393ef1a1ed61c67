namespace Gradless;

/// <summary>
/// A logarithm to base 2 and its inverse that have the same bits on every machine, as Math.Log2 and Math.Pow do not.
/// They are exact at powers of two and straight between them, so the logarithm is at most 0.09 too low.
/// </summary>
internal static class Binary
{
    /// <summary>The argument is first brought into the range of positive doubles. NaN gives 0.</summary>
    public static double Log2(double x)
    {
        if (double.IsNaN(x))
        {
            return 0;
        }

        double size = Math.Clamp(x, double.Epsilon, double.MaxValue);
        int exponent = Math.ILogB(size);
        return exponent + Math.ScaleB(size, -exponent) - 1;
    }

    public static double Exp2(double power)
    {
        double whole = Math.Floor(power);
        return Math.ScaleB(1 + (power - whole), (int)whole);
    }
}
