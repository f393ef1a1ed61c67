namespace Gradless;

/// <summary>The points that a function can tell apart, when it is given its variables with few digits.</summary>
internal abstract class Grid
{
    /// <summary>The value that the function sees for variable <paramref name="i"/>. Rounding twice changes nothing.</summary>
    public abstract double Round(int i, double value);

    /// <summary>The distance between neighbouring values of variable <paramref name="i"/> there; 0 if it keeps every digit.</summary>
    public abstract double Spacing(int i, double value);
}
