namespace Gradless;

/// <summary>The first guess at how far a variable may have to move.</summary>
internal static class Sizes
{
    /// <summary>The user's word, or else the variable's own size, or else 1; never more than the room between its bounds.</summary>
    public static double Guess(int i, double value, Box box, IReadOnlyList<double>? typicalSizes) =>
        Math.Min(typicalSizes?[i] ?? (value == 0 ? 1 : Math.Abs(value)), box.Upper(i) - box.Lower(i));
}
