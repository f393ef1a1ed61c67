namespace Gradless;

/// <summary>
/// A step may carry a variable past a well and out to where it no longer matters, as a decay rate when its term vanishes. No frame
/// can see across such a plateau, so this bisects for its edge, between the iterate and a start.
/// A variable that matters on the way is stranded. The caller keeps the lowest point.
/// </summary>
internal static class PlateauEdge
{
    private const int MostProbes = 14;

    public static IEnumerable<PointSet> Steps(Iterate iterate, int variable, double start, double noise, List<int> stranded)
    {
        var probe = new PointList(iterate.Dimension);
        double[] point = [.. iterate.Point];

        // Shares of the way from the start. The edge may lie many decades closer to it than the iterate does.
        double higher = 0, level = 1;
        for (int count = 0; count < MostProbes && start != iterate.Point[variable]; count++)
        {
            double share = count == 0 ? 0 : higher == 0 ? level * Math.Min(0.5, level) : Math.Sqrt(higher) * Math.Sqrt(level);
            point[variable] = start + (share * (iterate.Point[variable] - start));
            yield return probe.Only(point);
            double rise = probe.Values[0] - iterate.Value;
            bool isLevel = Math.Abs(rise) <= Significance.Clear * noise;
            if ((share == 0 && (count > 0 || isLevel)) || (rise < 0 && Significance.IsClear(rise / 100, noise)))
            {
                break;
            }

            stranded.AddRange(rise > Significance.Clear * noise && !stranded.Contains(variable) ? [variable] : []);
            (higher, level) = share > 0 && rise <= Significance.Clear * noise ? (higher, share) : (share, level);
        }
    }
}
