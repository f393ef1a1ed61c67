namespace Gradless;

/// <summary>Where an evaluation lies in the unit cube, and how it ranks among those of the whole search.</summary>
internal readonly record struct RankedPoint(double[] Unit, Rank Rank)
{
    public bool IsBetterThan(RankedPoint other) => Rank.IsBetterThan(other.Rank);

    /// <summary>The root mean square of the differences, so that opposite corners are 1 apart in any dimension.</summary>
    public double DistanceTo(RankedPoint other)
    {
        double sum = 0;
        for (int i = 0; i < Unit.Length; i++)
        {
            sum += (Unit[i] - other.Unit[i]) * (Unit[i] - other.Unit[i]);
        }

        return Math.Sqrt(sum / Unit.Length);
    }
}
