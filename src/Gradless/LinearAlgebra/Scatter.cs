namespace Gradless;

/// <summary>Numbers with no pattern that a function could share, and the same on every run.</summary>
internal static class Scatter
{
    /// <summary>The output function of SplitMix64 (Steele, Lea and Flood, 2014).</summary>
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>A number of either sign, with a size between 0.5 and 1.</summary>
    public static double Signed(int index)
    {
        ulong bits = Mix(((ulong)index + 1) * 0x9E3779B97F4A7C15);
        double size = 0.5 + Math.ScaleB(bits >> 12, -53);
        return (bits & 1) == 0 ? size : -size;
    }
}
