namespace Gradless;

/// <summary>A feasible evaluation, with its objectives in the sign in which they are minimised.</summary>
internal sealed class Design(Sample sample, double[] objectives)
{
    public Sample Sample => sample;

    public double[] Objectives => objectives;

    public double[] Point => sample.Point;
}

/// <summary>The objectives that are all below a corner. No point of the front dominates any of them.</summary>
/// <param name="corner">A local upper bound of the front: infinite in an objective that nothing limits.</param>
/// <param name="edges">For each objective, the point that limits it.</param>
/// <param name="parent">The zone that was split to make this one.</param>
internal sealed class Zone(double[] corner, Design?[] edges, Zone? parent)
{
    public double[] Corner => corner;

    public Design?[] Edges => edges;

    public Zone? Parent => parent;

    public Design[] Neighbours { get; } = [.. edges.OfType<Design>().Distinct()];

    public bool Holds(double[] objectives)
    {
        for (int k = 0; k < corner.Length; k++)
        {
            if (!(objectives[k] < corner[k]))
            {
                return false;
            }
        }

        return true;
    }
}

/// <summary>
/// The points that no other dominates, and the zones in which a new one may lie (Klamroth, Lacour and Vanderpooten, 2015).
/// With two objectives the zones are the gaps between neighbours, and one beyond each end.
/// </summary>
internal sealed class Staircase(int objectives)
{
    private readonly List<Design> points = [];
    private readonly List<Zone> zones = [new([.. Enumerable.Repeat(double.PositiveInfinity, objectives)], new Design?[objectives], null)];

    /// <summary>In the order in which they were added.</summary>
    public IReadOnlyList<Design> Points => points;

    public IReadOnlyList<Zone> Zones => zones;

    /// <summary>Whether the first is nowhere above the second.</summary>
    public static bool Covers(double[] first, double[] second)
    {
        for (int k = 0; k < first.Length; k++)
        {
            if (first[k] > second[k])
            {
                return false;
            }
        }

        return true;
    }

    public void Add(Design design)
    {
        double[] z = design.Objectives;
        List<Zone> split = zones.FindAll(zone => zone.Holds(z));
        if (split.Count == 0)
        {
            return;
        }

        zones.RemoveAll(zone => zone.Holds(z));
        points.RemoveAll(point => Covers(z, point.Objectives));
        points.Add(design);
        for (int k = 0; k < objectives; k++)
        {
            // A part is redundant if it lies within another, which can only be one with the same limit on this objective.
            List<Zone> level = zones.FindAll(zone => zone.Corner[k] == z[k]), parts = [];
            foreach (Zone zone in split)
            {
                (double[] corner, Design?[] edges) = ([.. zone.Corner], [.. zone.Edges]);
                (corner[k], edges[k]) = (z[k], design);
                if (!level.Concat(parts).Any(other => Covers(corner, other.Corner)))
                {
                    parts.RemoveAll(other => Covers(other.Corner, corner));
                    parts.Add(new(corner, edges, zone));
                }
            }

            zones.AddRange(parts);
        }
    }

    /// <summary>The hypervolume that a point would add, in units of the ranges.</summary>
    public double Gain(double[] candidate, Ranges ranges) => Union(
        [.. zones.Where(zone => zone.Holds(candidate)).Select(zone => ranges.Sides(candidate, zone.Corner))
            .Where(sides => sides.Min() > 0)],
        objectives);

    /// <summary>The hypervolume of the front, in units of the ranges.</summary>
    public double Volume(Ranges ranges)
    {
        (var partial, double volume) = (new Staircase(objectives), 0);
        foreach (Design point in points)
        {
            volume += partial.Gain(point.Objectives, ranges);
            partial.Add(point);
        }

        return volume;
    }

    /// <summary>The volume that boxes with a corner at the origin fill, in their first dimensions. It adds up slices.</summary>
    private static double Union(double[][] boxes, int dimensions)
    {
        int last = dimensions - 1;
        double[][] tallest = [.. boxes.OrderByDescending(box => box[last])];
        double volume = 0, widest = 0;
        for (int i = 0; i < tallest.Length; i++)
        {
            double height = tallest[i][last] - (i + 1 < tallest.Length ? tallest[i + 1][last] : 0);
            widest = Math.Max(widest, tallest[i][0]);
            volume += height == 0 ? 0 : height * (last == 1 ? widest : Union(tallest[..(i + 1)], last));
        }

        return volume;
    }
}
