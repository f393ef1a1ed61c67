namespace Gradless;

/// <summary>What a line's derivatives are wanted for, which sets how much is spent on them.</summary>
/// <param name="Points">The samples of a finished fit.</param>
/// <param name="Bits">A truncation error this many bits below the signal is not worth removing.</param>
/// <param name="Curvature">Whether the second derivative is wanted.</param>
/// <param name="Explores">Whether to try longer steps than the first, and to measure noise. A mixed line has both from its axes.</param>
internal sealed record AccuracyTarget(int Points, int Bits, bool Curvature, bool Explores)
{
    /// <summary>About eleven digits.</summary>
    public static AccuracyTarget Quadratic { get; } = new(Points: 8, Bits: 37, Curvature: true, Explores: true);

    public static AccuracyTarget SlopeAlone { get; } = Quadratic with { Curvature = false };

    /// <summary>About seven digits, as the best forward difference has, from the fewest points that can check themselves.</summary>
    public static AccuracyTarget Linear { get; } = new(Points: 4, Bits: 24, Curvature: false, Explores: true);

    /// <summary>About nine digits: the curvatures of the axes, which are subtracted, have no more.</summary>
    public static AccuracyTarget Mixed { get; } = new(Points: 6, Bits: 30, Curvature: true, Explores: false);
}
