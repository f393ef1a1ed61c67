namespace Gradless;

/// <summary>
/// Lowers the model gᵀu + ½uᵀu while x + Zu stays inside the bounds. It heads for the minimum, and at each bound that it meets
/// it holds that variable and heads for the minimum of the rest.
/// </summary>
internal sealed class BoxedStep(Site site, Columns columns, Pins pins, Edge edge)
{
    /// <summary>A step to a bound is made this much longer, so that rounding cannot leave it just short.</summary>
    private const double Overshoot = 1 + 1e-15;

    private readonly int n = site.Dimension;
    private readonly double[] rest = new double[site.Dimension], restOfLine = new double[site.Dimension];
    private readonly bool[] blocked = new bool[site.Dimension], held = new bool[site.Dimension];
    private readonly PointList normals = new(site.Dimension);

    /// <summary>Writes u to <paramref name="step"/> and Zu to <paramref name="line"/>, and returns the longest multiple that fits.</summary>
    public double Solve(ReadOnlySpan<double> slopes, Span<double> step, Span<double> line)
    {
        for (int j = 0; j < n; j++)
        {
            blocked[j] = pins.IsBlocked(j, -slopes[j]);
            rest[j] = blocked[j] ? 0 : -slopes[j];
        }

        step.Clear();
        line.Clear();
        Array.Clear(held);
        normals.Clear();
        bool isOnEdge = false;
        while (true)
        {
            columns.Combine(rest, restOfLine);
            (int variable, double share) = FirstBound(line);
            double shareToEdge = isOnEdge ? 1 : edge.Room(step, rest);
            if (shareToEdge < share)
            {
                Vectors.AddScaled(step, shareToEdge, rest);
                Vectors.AddScaled(line, shareToEdge, restOfLine);
                Vectors.Scale(rest, 1 - shareToEdge);
                Span<double> normal = normals.Add();
                edge.Normal.CopyTo(normal);
                HoldAcross(normal);
                isOnEdge = true;
                continue;
            }

            Vectors.AddScaled(step, share, rest);
            Vectors.AddScaled(line, share, restOfLine);
            if (variable < 0)
            {
                return Math.Max(1, site.Room(line, 1));
            }

            line[variable] = Overshoot * ((restOfLine[variable] > 0 ? site.Upper : site.Lower)[variable] - site.Point[variable]);
            Vectors.Scale(rest, 1 - share);
            Hold(variable);
        }
    }

    private (int Variable, double Share) FirstBound(ReadOnlySpan<double> line)
    {
        (int variable, double least) = (-1, 1);
        for (int i = 0; site.HasBounds && i < n; i++)
        {
            restOfLine[i] = held[i] ? 0 : restOfLine[i];
            double share = restOfLine[i] == 0 ? 1 : site.Room(i, restOfLine[i]) - (line[i] / restOfLine[i]);
            (variable, least) = share < least ? (i, Math.Max(0, share)) : (variable, least);
        }

        return (variable, least);
    }

    private void Hold(int variable)
    {
        held[variable] = true;
        Span<double> normal = normals.Add();
        for (int j = 0; j < n; j++)
        {
            normal[j] = columns[variable, j];
        }

        HoldAcross(normal);
    }

    /// <summary>Takes from the rest of the step whatever lies along the newest normal, by Gram–Schmidt.</summary>
    private void HoldAcross(Span<double> normal)
    {
        for (int j = 0; j < n; j++)
        {
            normal[j] = blocked[j] ? 0 : normal[j];
        }

        for (int k = 0; k < normals.Count - 1; k++)
        {
            Vectors.AddScaled(normal, -Vectors.Dot(normal, normals[k]), normals[k]);
        }

        double length = Vectors.Norm(normal);
        Vectors.Scale(normal, double.IsNormal(length) ? 1 / length : 0);
        Vectors.AddScaled(rest, -Vectors.Dot(rest, normal), normal);
    }
}
