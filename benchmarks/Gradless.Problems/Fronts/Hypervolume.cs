namespace Gradless.Problems;

/// <summary>The exact volume that some points dominate, when every objective is minimised.</summary>
public static class Hypervolume
{
    /// <summary>The volume of the union of the boxes from each point to a corner, in two or three dimensions.</summary>
    public static double Of(IEnumerable<double[]> points, double[] corner)
    {
        double[][] inside =
            [.. points.Where(point => point.Zip(corner).All(pair => pair.First < pair.Second)).OrderBy(point => point[0])];
        if (corner.Length == 2)
        {
            return Area(inside, corner);
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(corner.Length, 3);

        // Between one level of the third objective and the next, the cross-section is the area of the points up to that level.
        double[] levels = [.. inside.Select(point => point[2]).Distinct().Order(), corner[2]];
        return levels.Zip(levels.Skip(1), (low, high) => (high - low) * Area(inside.Where(point => point[2] <= low), corner)).Sum();
    }

    /// <summary>The points come in the order of their first objective. Each adds the strip below the lowest before it.</summary>
    private static double Area(IEnumerable<double[]> points, double[] corner)
    {
        (double area, double lowest) = (0, corner[1]);
        foreach (double[] point in points)
        {
            area += (corner[0] - point[0]) * Math.Max(0, lowest - point[1]);
            lowest = Math.Min(lowest, point[1]);
        }

        return area;
    }
}
