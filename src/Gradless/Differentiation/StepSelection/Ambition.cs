namespace Gradless;

/// <summary>What a line's derivatives are wanted for, which sets how much is spent on them.</summary>
/// <param name="Points">The samples of a finished window.</param>
/// <param name="Precision">A truncation this many octaves below the signal is not worth removing.</param>
/// <param name="Curvature">Whether the second derivative is wanted.</param>
/// <param name="Explores">Whether to look for a wider reach than the first, and to measure noise. A line of two variables is told both.</param>
internal sealed record Ambition(int Points, int Precision, bool Curvature, bool Explores)
{
    public static Ambition Quadratic { get; } = new(8, 37, Curvature: true, Explores: true);

    public static Ambition SlopeAlone { get; } = Quadratic with { Curvature = false };

    public static Ambition Linear { get; } = new(4, 24, Curvature: false, Explores: true);

    public static Ambition Mixed { get; } = new(6, 30, Curvature: true, Explores: false);
}
