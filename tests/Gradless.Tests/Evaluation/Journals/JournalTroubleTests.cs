namespace Gradless.Tests.Evaluation.Journals;

/// <summary>What other programs, file systems and outages do to a journal.</summary>
public sealed class JournalTroubleTests : JournalFixture
{
    private static readonly MinimizeOptions Forty = new() { MaxEvaluations = 40 };

    [Theory]
    [InlineData("replaced", 6)]
    [InlineData("replaced", 40)]
    [InlineData("overwritten", 6)]
    [InlineData("deleted", 6)]
    public void AJournalThatIsChangedDuringTheRunLosesNothing(string how, int when)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows keeps other writers out.");
        string seen = null;
        double Meddling(ReadOnlySpan<double> x)
        {
            seen = Calls.Count == when - 3 ? File.ReadAllText(FilePath) : seen;
            if (Calls.Count == when - 1)
            {
                Meddle(how, seen);
            }

            return Counted(x);
        }

        Minimize(Forty with { MaxEvaluations = 2 });
        string[] before = [.. Calls];
        when -= before.Length;
        (string copy, string summary) = With(journal =>
        {
            MinimizeResult result = Minimizer.Minimize(Meddling, Start, Forty with { Journal = journal });
            return (journal.EditedCopy, Summary(result));
        });
        Assert.Equal([.. before, .. Calls], RecordedPoints());
        Assert.Equal(how != "deleted", File.Exists(copy));
        Assert.Equal(summary, Summary(Minimize(Forty)));
        Assert.Empty(Calls);
    }

    [Fact]
    public void ARelativeLinkInsideALinkedFolderOpensAndSharesItsLock()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making links takes a privilege.");
        Directory.CreateDirectory(Path.Combine(Folder, "deep", "work"));
        Directory.CreateDirectory(Path.Combine(Folder, "deep", "store"));
        Directory.CreateSymbolicLink(Path.Combine(Folder, "work"), "deep/work");
        File.CreateSymbolicLink(Path.Combine(Folder, "deep", "work", "run.jsonl"), "../store/real.jsonl");
        string real = Path.Combine(Folder, "deep", "store", "real.jsonl");

        using var journal = Journal.Open(Path.Combine(Folder, "work", "run.jsonl"), Problem);
        Minimizer.Minimize(Counted, Start, Forty with { Journal = journal });
        Assert.Equal(40, Journal.Read(real).Evaluations.Length);
        Assert.Contains("in use", Assert.Throws<JournalException>(() => Journal.Open(real, Problem)).Message);

        File.CreateSymbolicLink(FilePath, FilePath);
        Assert.Contains("loop", Assert.Throws<JournalException>(() => Journal.Open(FilePath, Problem)).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData('a')]
    public void AHugeFileOfSomethingElseIsRefusedAtOnce(byte filling)
    {
        using var file = new Endless(filling);
        Assert.Contains("does not begin as", Assert.Throws<JournalException>(() => JournalReader.Read(file, "run.jsonl")).Message);
        Assert.InRange(file.Given, 0, 1 << 20);
    }

    [Theory]
    [InlineData("")]
    [InlineData("{\"x\":[1,2,3],\"value\":1,\"seconds\":1}\n")]
    public void ManyZerosAreATornEndOnlyIfNothingFollowsThem(string after)
    {
        Minimize(Forty);
        File.AppendAllText(FilePath, new string('\0', 300_000) + after);
        if (after.Length == 0)
        {
            Assert.Equal(41, Minimize(new() { MaxEvaluations = 41 }).Evaluations);
            Assert.Equal(41, RecordedPoints().Length);
        }
        else
        {
            Assert.Contains("damaged at line 43", Refusal(() => Minimize(Forty)));
        }
    }

    [Fact]
    public async Task AnOwnerFileKeepsRunsOutUntilItsClaimLapses()
    {
        string file = FilePath + ".owner";
        using (OwnerFile.Claim(file, FilePath))
        {
            Assert.Contains("in use", Assert.Throws<JournalException>(() => OwnerFile.Claim(file, FilePath)).Message);
        }

        File.WriteAllText(file, $"{Environment.MachineName}\n{int.MaxValue}\nclaim\n");
        OwnerFile.Claim(file, FilePath).Dispose();

        // Another machine's claim holds for as long as it is touched, whatever that machine's clock says.
        File.WriteAllText(file, "another-node\n1\nclaim\n");
        var rival = Task.Factory.StartNew(() => OwnerFile.Claim(file, FilePath, TimeSpan.FromMinutes(3)), TaskCreationOptions.LongRunning);
        while (await Task.WhenAny(rival, Task.Delay(20)) != rival)
        {
            File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddMinutes(-3));
        }

        Assert.Contains("on another-node", Assert.IsType<JournalException>(rival.Exception?.InnerException).Message);
        OwnerFile.Claim(file, FilePath, TimeSpan.FromMilliseconds(200)).Dispose();

        File.WriteAllText(file, "another-node\n1\nclaim\n");
        File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddHours(-1));
        OwnerFile.Claim(file, FilePath, TimeSpan.FromHours(1)).Dispose();
        Assert.False(File.Exists(file));
    }

    [Fact]
    public void FailuresThatAreWithdrawnAfterAnOutageLeaveNoTrace()
    {
        string unbroken = Summary(Minimizer.Minimize(Counted, Start, Forty));
        var outage = new List<double[]>();
        double Failing(double[] x)
        {
            if (Calls.Count < 12)
            {
                return Counted(x);
            }

            outage.Add(x);
            return outage.Count < 4 ? double.NaN : throw new IOException("The licence server is down.");
        }

        With(journal =>
        {
            MinimizeResult result = Minimizer.Minimize(Failing, Start, Forty with { Journal = journal });
            journal.WithdrawFailures(point => outage.Exists(point.SequenceEqual));
            return result;
        });
        Assert.Equal(Calls, RecordedPoints());
        Assert.Equal(unbroken, Summary(Minimize(Forty)));
        Assert.Equal(28, Calls.Count);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void FailuresThatAreWithdrawnBeforeARunAreTriedAgain(bool mended)
    {
        MinimizeResult first = Minimize(new());
        string[] failed = [.. Journal.Read(FilePath).Evaluations.Where(each => each.Failure is not null).Select(each => Spell(each.Point))];
        double Function(ReadOnlySpan<double> x) => Counted(x) is var value && double.IsNaN(value) && mended ? 1e3 : value;

        MinimizeResult retried = With(journal =>
        {
            journal.WithdrawFailures(_ => true);
            return Minimizer.Minimize(Function, Start, new() { Journal = journal });
        });
        Assert.Equal(failed[0], Calls[0]);
        Assert.Equal(
            mended ? (0, retried.Evaluations) : (failed.Length, first.Evaluations), (retried.FailedEvaluations, RecordedPoints().Length));
        Assert.Equal(Summary(retried), Summary(Minimize(new())));
        Assert.Empty(Calls);
    }

    /// <summary>Does what sed -i, an editor with an older text, or rm would do.</summary>
    private void Meddle(string how, string older)
    {
        if (how == "replaced")
        {
            File.Copy(FilePath, FilePath + ".tmp");
            File.Move(FilePath + ".tmp", FilePath, overwrite: true);
        }
        else if (how == "overwritten")
        {
            using var editor = new StreamWriter(new FileStream(FilePath, FileMode.Create, FileAccess.Write, FileShare.ReadWrite));
            editor.Write(older);
        }
        else
        {
            File.Delete(FilePath);
        }
    }

    /// <summary>Three gigabytes of one byte.</summary>
    private sealed class Endless(byte filling) : MemoryStream
    {
        public override long Length => 3L << 30;

        public long Given { get; private set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            buffer.AsSpan(offset, count).Fill(filling);
            Given += count;
            return count;
        }
    }
}
