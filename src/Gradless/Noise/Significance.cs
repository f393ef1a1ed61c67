namespace Gradless;

/// <summary>Whether a change in value is more than noise of a given standard deviation would make. NaN never is.</summary>
internal static class Significance
{
    /// <summary>Gaussian noise passes 3 deviations once in 370 draws: enough to act on, where a mistake costs little.</summary>
    public const double AboveNoise = 3;

    /// <summary>A deviation measured from a few values may be half the true one. Noise seldom passes 5 of them even then.</summary>
    public const double Significant = 5;

    /// <summary>At 12 deviations a change is known to a tenth of itself, so its size and shape can be used.</summary>
    public const double Clear = 12;

    public static bool IsAboveNoise(double change, double deviation) => Math.Abs(change) > AboveNoise * deviation;

    public static bool IsSignificant(double change, double deviation) => Math.Abs(change) > Significant * deviation;

    public static bool IsClear(double change, double deviation) => Math.Abs(change) > Clear * deviation;
}
